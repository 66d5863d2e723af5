"""A guard for claims about every item, which would also hold if there were no items."""


def nonempty(items):
    assert len(items) > 0, "there is nothing to check"
    return items
