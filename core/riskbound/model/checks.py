"""The checks on fields that readers of other formats may use."""

from riskbound.model import document, elements, fields


class Fields:
    """Checks on the items of a parsed document, for a format plugin. They give the same errors as a model file does.

    Each is a static method that returns the item in its plain form, or raises an `InputError`. In the calls below,
    `place` is the keys and indices that lead to the item, for that error.

    Attributes:
        mapping: `mapping(item, *place)` takes any mapping.
        record: `record(item, known, required=())` takes a mapping with only `known` keys, and every `required` one.
        sequence: `sequence(item, *place)` takes a list or another iterable, but not text, a mapping or a set.
        each: `each(document, key, read)` lists what `read` makes of each entry under a key, which may be missing.
        name: `name(item, *place)` takes an integer or text that is not empty, and gives text.
        names: `names(variables, key)` takes a list of variables or names with none twice, and gives the names.
        exact: `exact(item, *place)` gives a finite number as a `Fraction`, so 0.1 is one tenth and `"1/3"` a third.
        bound: `bound(item, infinite, *place)` is as `exact`, but gives None for None and for the infinity that
            `infinite` names, which is `"inf"` or `"-inf"`.
        probability: `probability(item, *place)` gives a number from 0 to 1 as a float.
        written: `written(number)` goes the other way: it gives the plainest form that `exact` reads as that `Fraction`.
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
