def press(page, name, role="button"):
    """Press a button or follow a link, and wait until the next page has loaded."""
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()
