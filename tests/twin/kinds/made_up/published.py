from twin.spec.published import Row


def rows():
    return [Row("A made-up source", "Drop at twice the flow, over the drop", 4, 2**2, 0.01)]
