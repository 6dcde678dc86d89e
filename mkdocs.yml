site_name: probgen
site_description: Make and grade exams in mechanics of materials.
site_dir: build/manual
strict: true
# The pages can then be opened from a folder, with no web server.
use_directory_urls: false
theme:
  name: readthedocs
  # The highlighter would be loaded from another site.
  highlightjs: false
extra_css: [manual.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start in ten minutes: index.md
  - How to:
      - Set an exam: set-an-exam.md
      - Grade an exam: grade-an-exam.md
      - Scan paper exams: scanning.md
      - Give partial credit: partial-credit.md
      - Mark a part by hand: marking-by-hand.md
      - Ask for a diagram: diagrams.md
      - Use an old question: own-problems.md
      - Write a problem with a structure: tutorial.md
      - Put an exam online: put-it-online.md
      - Run a course: run-a-course.md
      - Give an exam with no terminal: exam-in-the-browser.md
      - Homework and quizzes: homework.md
      - Connect an LMS: connect-an-lms.md
      - Let students practise: practice.md
      - Post grades to a gradebook: gradebooks.md
  - Reference:
      - The built-in problems: gallery.md
      - The exam file and building: exams.md
      - Class lists and responses: class-files.md
      - Typed answers: answers.md
      - Grading and reports: grading.md
      - The site: site.md
      - Moodle, Canvas and Gradescope: lms.md
      - Page layouts: layouts.md
      - The template format: template-format.md
      - Figures: figures.md
      - Structure files: structures.md
      - Glossary: glossary.md
  - About:
      - Measurements: measurements.md
      - Architecture: architecture.md
