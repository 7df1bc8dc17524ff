"""Every route, as each kind of reader. Each `*_cases` module here has `cases(world)`."""
