"""A plain valuation of one member at a time, which shares no code with the product's."""

from dataclasses import dataclass

import numpy as np


def joined(table, at, before=None):
    return float(np.interp(at, list(table), list(table.values()), left=before))


@dataclass
class Life:
    """``scheme`` has every key. ``dies(age, year, retired)`` is the chance of death."""

    scheme: dict
    dies: object
    rate: float
    born: int

    def lives(self, age, retired):
        if not retired and not self.scheme["deaths_in_service"]:
            return 1.0
        return 1 - self.dies(age, self.born + age, retired)

    def annuity(self, age):
        late = (1 - 1 / self.scheme["payments_per_year"]) / 2
        total, left = 0.0, 1.0
        for x in range(age, 151):
            carried = self.lives(x, True) / (1 + self.rate)
            total += left * (1 - late + late * carried)
            left *= carried * (1 + self.scheme["pension_growth"])
        return total

    def taken(self, age, is_pension=False):
        """The value at this age of 1 of benefit, from the retirement age at the earliest."""
        value = 1.0
        while age < self.scheme["retirement_age"]:
            value *= self.lives(age, False) * (1 + self.scheme["deferred_growth"]) / (1 + self.rate)
            age += 1
        return value * (self.annuity(age) if is_pension or self.is_annuity else 1)

    @property
    def is_annuity(self):
        return self.scheme["benefit"] == "annuity"

    def rise(self, service):
        table = self.scheme["salary_growth_by_service"]
        return joined(table, service) if service <= max(table) else self.scheme["salary_growth"]

    def retiring(self, age, service):
        """The chance, and the share of the benefit that is paid."""
        scheme, rule = self.scheme, self.scheme["unreduced"]
        is_full = age >= scheme["retirement_age"] or (
            age + service >= rule["points"] and age >= rule["age"]
        )
        if age >= max(scheme["retirement_rates"]):
            return 1.0, 1.0
        if service < scheme["vesting_years"]:
            return 0.0, 1.0
        if is_full:
            return joined(scheme["retirement_rates"], age, 0), 1.0
        factors = scheme["early_retirement_factors"] | {scheme["retirement_age"]: 1}
        if age < min(factors):
            return 0.0, 0.0
        return joined(scheme["early_retirement_rates"], age, 0), joined(factors, age)

    def leaving(self, age, service):
        table = self.scheme["withdrawal_by_service"]
        if self.retiring(age, service)[0]:
            return 0.0
        return (
            joined(table, service)
            if service <= max(table)
            else joined(self.scheme["withdrawal"], age)
        )

    def benefit(self, salaries):
        last = salaries[-self.scheme["final_average_years"] :]
        return self.scheme["accrual"] * len(salaries) * sum(last) / max(len(last), 1)

    def on_leaving(self, age, salaries):
        refund, account = self.scheme["refund"], 0.0
        for salary in salaries:
            account = (account + refund["rate"] * salary) * (1 + refund["interest"])
        if len(salaries) < self.scheme["vesting_years"]:
            return account
        kept = self.benefit(salaries) * self.taken(age)
        return refund["vested_share"] * account + (1 - refund["vested_share"]) * kept

    def career(self, age, service, salary):
        """The value of pay to come; and of each way out, with the service by then."""
        history, earlier = [], salary
        for past in reversed(range(service)):
            earlier /= 1 + self.rise(past)
            history.insert(0, earlier)
        if age >= max(self.scheme["retirement_rates"]):
            history = [past * salary / history[-1] for past in history]
        pay, exits, here, start = 0.0, [], 1.0, age
        while here:
            chance, share = self.retiring(age, len(history))
            if age == start and age < max(self.scheme["retirement_rates"]):
                chance = 0.0
            worth = share * self.benefit(history) * (self.annuity(age) if self.is_annuity else 1)
            exits.append((here * chance * worth, len(history)))
            here *= 1 - chance
            pay += here * salary
            leaves = self.leaving(age, len(history))
            here *= self.lives(age, False) / (1 + self.rate)
            history.append(salary)
            salary *= 1 + self.rise(len(history) - 1)
            age += 1
            exits.append((here * leaves * self.on_leaving(age, history), len(history)))
            here *= 1 - leaves
        return pay, exits

    def at_work(self, age, service, salary):
        """PVB and PVS; then the liability and normal cost, by entry age and by unit credit."""
        pay, exits = self.career(age, service, salary)
        benefits = sum(value for value, _ in exits)
        if not pay:
            return np.array([benefits, 0, benefits, 0, benefits, 0])
        entry_pay, entry_exits = self.career(age - service, 0, 1.0)
        share = sum(value for value, _ in entry_exits) / entry_pay
        per_year = sum(value / served for value, served in exits if served)
        by_entry_age = [benefits - share * pay, share * salary]
        return np.array([benefits, pay, *by_entry_age, per_year * service, per_year])
