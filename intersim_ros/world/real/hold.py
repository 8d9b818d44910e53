"""The planner takes a vehicle past the line to have the right of way. A real one may not."""

from intersim_ros.world.real.rules import Situation


def must_hold(situation: Situation, now: float) -> bool:
    """It is at or over the line without green, and not yet in a conflict zone."""
    car = situation.car
    at_line = car.on_route and situation.line < car.p + car.margin and car.p <= situation.zone
    lawful = situation.entered_lawfully or situation.lit(now, situation.amber)
    goes_on = lawful and situation.reach > situation.zone and not situation.held
    return bool(at_line and not goes_on and not situation.lit(now, situation.usable_amber))


def news_of(situation: Situation, now: float) -> str | None:
    """What to tell the user when a hold starts or ends. `situation.held` is as it was before."""
    over = situation.car.p - situation.line
    if not situation.held:
        where = f"{over:.1f} m past the stop line" if over > 0 else "at the stop line"
        return f"is {where} without green; it is held until green"
    if situation.car.p > situation.zone and not situation.lit(now, situation.amber):
        return "is in a conflict zone against the light; others yield, and it is led out"
    return None
