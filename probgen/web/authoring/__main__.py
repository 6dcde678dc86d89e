from probgen.web.authoring.trials import main

if __name__ == "__main__":
    main()
