"""The checks on fields that readers of other formats may use."""

from riskbound.model import document, elements, fields


class Fields:
    """Checks on the items of a document. Each returns the item in its plain form, or raises an InputError.

    The arguments that follow the item are the keys and indices of its place, for that error.
    """

    mapping = staticmethod(fields.mapping)
    record = staticmethod(fields.record)
    sequence = staticmethod(fields.sequence)
    each = staticmethod(document.read_each)
    name = staticmethod(fields.name)
    names = staticmethod(elements.names_of)
    exact = staticmethod(fields.exact)
    bound = staticmethod(fields.bound)
    probability = staticmethod(fields.probability)
    written = staticmethod(fields.written)
