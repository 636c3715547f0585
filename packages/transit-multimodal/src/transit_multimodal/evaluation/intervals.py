"""Confidence intervals for means over scenarios."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit


def interval95(values: Sequence[float]) -> tuple[float, float]:
    """Student's 95% interval for the mean. One value gives no interval, only itself.

    It treats scenarios as independent. Stratified ones vary less, so it errs on the wide side.
    """
    mean, count = float(np.mean(values)), len(values)
    if count < 2:
        return mean, mean
    half = float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / count**0.5)
    return mean - half, mean + half


def paired_differences(these: Sequence[float], those: Sequence[float]) -> list[float]:
    """The differences in the scenarios that both plans met."""
    return [a - b for a, b in zip(these, those, strict=False)]
