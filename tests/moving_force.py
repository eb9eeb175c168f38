"""A constant force crossing a simply supported Euler-Bernoulli beam without damping.

The series is Krylov's and Timoshenko's, the first case in Fryba's "Vibration of Solids and
Structures under Moving Loads".
"""

import numpy as np


def crossing(alpha, share, terms=399):
    """Return the total reaction over P, and the midspan deflection over P L^3 / 48 E I.

    The force has crossed `share` of the span, at a speed of 2 alpha f L.
    """
    j = np.arange(1, terms + 1, 2)[:, None]
    forced, free = np.sin(j * np.pi * share), np.sin(j**2 * np.pi * share / alpha)
    modes = (forced - alpha / j * free) / (1 - (alpha / j) ** 2)
    # The reaction's own series converges slowly, so its static part, which is P, is taken out.
    reaction = 1 + (4 / (j * np.pi) * (modes - forced)).sum(axis=0)
    return reaction, 96 / np.pi**4 * (modes * np.sin(j * np.pi / 2) / j**4).sum(axis=0)
