from regensim.exact.values import exact_values
from regensim.models.measures import parse_measures


def exact(model, *names):
    """The exact value of one measure, or a list of those of several."""
    values = exact_values(model, parse_measures(names, model))
    return values if len(names) > 1 else values[0]
