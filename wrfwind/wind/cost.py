"""What a turbine's energy costs (Realpe Jimenez et al. 2011, section 3.2). Money is in any one currency."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Finance:
    """The financial assumptions. Rates and shares are fractions; the defaults are the paper's."""

    lifetime: int = 20
    """Years."""
    interest: float = 0.10
    inflation: float = 0.07
    installation: float = 0.20
    """Civil works and connection, as a share of the turbine's price."""
    maintenance: float = 0.25
    """Each year's operation and maintenance, as a share of price / lifetime."""
    scrap: float = 0.10
    """The value at the end, as a share of the price."""
    tariff: float | None = None
    """What a kWh sells for today. Payback needs it."""

    def investment(self, price: float) -> float:
        return price * (1 + self.installation)

    def yearly_maintenance(self, price: float) -> float:
        return price * self.maintenance / self.lifetime

    def discounts(self) -> np.ndarray:
        """((1 + i) / (1 + r))^n for each year n: today's worth of a sum that rises with inflation."""
        return ((1 + self.inflation) / (1 + self.interest)) ** np.arange(1, self.lifetime + 1)


def present_value_of_costs(price: float, finance: Finance) -> float:
    """PVC = I + C (1 + i)/(r - i) (1 - q^t) - S q^t, with q = (1 + i)/(1 + r).

    This is the paper's eq. 6, with the exponent t that its maintenance term lacks in print.
    The series is summed year by year, so r may equal i.
    """
    discounts = finance.discounts()
    maintenance = finance.yearly_maintenance(price) * discounts.sum()
    return float(finance.investment(price) + maintenance - finance.scrap * price * discounts[-1])


def cost_per_kwh(price: float, annual_kwh: float, finance: Finance) -> float:
    """PVC over the lifetime's energy, which the paper does not discount."""
    return present_value_of_costs(price, finance) / (annual_kwh * finance.lifetime) if annual_kwh else np.nan


def levelised_cost(price: float, annual_kwh: float, finance: Finance) -> float:
    """PVC over the discounted energy: the tariff of today, rising with inflation, that just pays for all."""
    return cost_per_kwh(price, annual_kwh, finance) / float(finance.discounts().mean())


def payback_years(price: float, annual_kwh: float, finance: Finance) -> float:
    """When discounted sales less maintenance have repaid the investment. NaN if not within the lifetime."""
    yearly = annual_kwh * (finance.tariff or 0.0) - finance.yearly_maintenance(price)
    if yearly <= 0:
        return np.nan
    repaid = np.concatenate([[0.0], np.cumsum(yearly * finance.discounts())])
    return float(np.interp(finance.investment(price), repaid, np.arange(repaid.size), right=np.nan))
