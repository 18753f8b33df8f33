"""The annuity problem by plain backward induction on a grid. It shares no code with the solver.

Purchase is allowed only at the steps. The transition comes from the characteristic function.
"""

import numpy as np
from scipy import fft


def exponent(fund, z, payout):
    value = (fund.drift - payout) * z + fund.volatility**2 * z**2 / 2
    if fund.model == "brownian":
        return value
    up, p, down = fund.up_decay, fund.up_probability, fund.down_decay
    return value + fund.jump_rate * (p * up / (up - z) + (1 - p) * down / (down + z) - 1)


def induct(person, fund, force, per_year, payout=None, worth=None, reach=5.0, spacing=None):
    """The value; and by whole year the first boundary above or below which to buy, or NaN."""
    payout, worth = (
        payout or (lambda t: person.payout_rate),
        worth or (lambda t: person.moneys_worth),
    )
    step, steps = 1 / per_year, round((person.last_age - person.age) * per_year)
    spacing = spacing or fund.volatility * step**0.5 / 1.5
    size = fft.next_fast_len(int(2 * reach / spacing), real=True)
    logs = spacing * (np.arange(size) - size // 2)
    wealth, waves = person.wealth * np.exp(logs), 2j * np.pi * fft.rfftfreq(size, spacing)
    option, boundaries, moves = np.zeros(size), [], {}
    for index in reversed(range(steps)):
        t = index * step
        alpha, mu = payout(t + step / 2), force(person.age + t + step / 2)
        if alpha not in moves:
            moves[alpha] = np.exp(step * exponent(fund, waves, alpha)), exponent(fund, 1, alpha)
        (move, growth), discount = moves[alpha], person.discount_rate + mu
        # A straight line in wealth is carried exactly, which leaves the transform no jump to wrap.
        slope = (option[-1] - option[0]) / (wealth[-1] - wealth[0])
        carried = (
            fft.irfft(fft.rfft(option - slope * wealth) * move, size)
            + slope * np.exp(growth * step) * wealth
        )
        income = (alpha + mu) * step * np.exp((growth - discount) * step / 2)
        later = worth(t + step) * np.exp(-discount * step)
        per_wealth = income + later * np.exp(growth * step) - worth(t)
        waiting = (
            np.exp(-discount * step) * carried
            + per_wealth * wealth
            - (later - worth(t)) * person.fee
        )
        option = np.maximum(waiting, 0)
        if index % per_year == 0:
            inner = np.flatnonzero(np.diff(waiting > 0) & (np.abs(logs[1:]) < 0.7 * reach))[:1]
            zeros = logs[inner] + spacing * waiting[inner] / (waiting[inner] - waiting[inner + 1])
            boundaries.append(person.wealth * np.exp(zeros[0]) if len(inner) else np.nan)
    return option[size // 2] + worth(0) * (person.wealth - person.fee), np.array(boundaries[::-1])


def extrapolated(person, fund, force, per_year, **options):
    """The value's error goes as the step, and the boundary's as its square root."""
    (rough_value, rough), (value, fine) = (
        induct(person, fund, force, count, **options) for count in (per_year, 4 * per_year)
    )
    return (4 * value - rough_value) / 3, fine**2 / rough
