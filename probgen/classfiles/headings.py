"""What the heading of a column says it holds, in the spellings of people, forms and gradebooks."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

LONGEST_HEADING = 200


class Role(Enum):
    ID = "student id"
    BARE_ID = "id"  # Canvas's own number or a form's count of responses, unless there is nothing better
    OTHER_ID = "other id"
    LOGIN = "login"
    EMAIL = "email"
    NAME = "name"
    STUDENT = "student"  # a name beside an id, otherwise the id itself
    FIRST_NAME = "first name"
    LAST_NAME = "last name"
    VERSION = "version"
    TIME = "time"
    PROBLEM = "problem"
    PART = "part"
    ANSWER = "answer"
    UNIT = "unit"
    ROLE = "role"
    UNUSED = "unused"


IDENTIFYING = (Role.ID, Role.BARE_ID, Role.LOGIN, Role.EMAIL, Role.OTHER_ID)

# Matched against `squeeze(heading)`. Moodle translates its headings, hence the other languages.
SPELLINGS = {
    Role.ID: """(student|stud|candidate|university|campus|registration|reg|roll|matric(ulation)?)
        (id|idnumber|idno|number|num|no|nr|identifier|code) | sid | sis(user)?id | id(number|no|nummer)
        | orgdefinedid | uin | matrikel(nummer|nr) | matricul[ae] | studentnummer | 学号
        | numero(didentification|deid|deidentificacao|d?etudiant) | codiceidentificativo""",
    Role.BARE_ID: "id | userid | identifier",
    Role.OTHER_ID: "integrationid",
    Role.LOGIN: """(student|sis)?(login|loginid|loginname|username) | netid | user | anmeldename
        | nomdutilisateur | nombredeusuario | gebruikersnaam""",
    Role.EMAIL: """(student|university|school|campus)?e?mail(address|adresse|adres|id)? | courriel
        | adressedecourriel | adressee?mail | (direccionde)?correo(electronico)? | enderecodee?mail
        | indirizzoemail""",
    Role.NAME: "(student|students|full|display|studentfull)?name | nombrecompleto | nomcomplet | naam | 姓名",
    Role.STUDENT: "student | candidate",
    Role.FIRST_NAME: """(student)?(first|given|fore)names? | first | vorname | prenom | nombre | nome
        | voornaam""",
    Role.LAST_NAME: """(student)?(last|family|sur)name | last | nachname | nom(defamille)? | apellidos?
        | sobrenome | cognome | achternaam""",
    Role.VERSION: "(exam|paper|test)?(version|variant)(letter)? | paper | form",
    Role.TIME: """timestamp | completiontime | submitted(at|on)? | submission(time|date) | zeitstempel
        | horodateur | marcatemporal""",
    Role.PROBLEM: "(problem|question)(number|no)? | q",
    Role.PART: "(question|problem)?part(name|id)? | item | questionid",
    Role.ANSWER: "(student|typed)?(answer|response) | value | typed",
    Role.UNIT: "units?",
    Role.ROLE: "roles?",
    Role.UNUSED: """starttime | lastmodifiedtime | (total)?(score|points) | quizfeedback | sections? | groups?
        | endoflineindicator""",
}
PATTERNS = {role: re.compile(f"(?:{spelling})", re.VERBOSE) for role, spelling in SPELLINGS.items()}
# A form asks "What is your student ID? (6 digits)"; Microsoft Forms numbers a second "Name".
ASKING = re.compile(
    r"^(?:please)?(?:whatis|which|what|enter|type)?(?:your)?|(?:didyou[a-z]+|doyouhave|isonyourpaper|2)$"
)
ASIDE = re.compile(r"\([^()]*\)|^[0-9]+[.)] ")


def squeeze(heading: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def role_of(heading: str) -> Role | None:
    return _role_of(heading) if len(heading) <= LONGEST_HEADING else None


@lru_cache(maxsize=4096)
def _role_of(heading: str) -> Role | None:
    numbered = re.sub(r"(?<=[^\W\d])\s*#\s*$", " number", ASIDE.sub("", heading))
    core = ASKING.sub("", squeeze(numbered))
    role = next((role for role, pattern in PATTERNS.items() if pattern.fullmatch(core)), None)
    # "Question 2" and "Answer 2" name a problem.
    return None if role in (Role.PROBLEM, Role.PART, Role.ANSWER) and "2" in heading else role
