"""Reads back what is on matplotlib's axes."""

from matplotlib.patches import StepPatch


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def steps(ax):
    """By label: the values, edges and baseline."""
    return {each.get_label(): each.get_data() for each in ax.patches if type(each) is StepPatch}


def labelled(ax, start):
    (artist,) = (
        each for each in (*ax.lines, *ax.collections) if each.get_label().startswith(start)
    )
    return artist
