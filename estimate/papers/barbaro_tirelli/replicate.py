"""Every table and figure of Barbaro and Tirelli (2021), with and without its two printed errors."""

from collections.abc import Mapping

import pandas as pd

from estimate.papers.barbaro_tirelli import checks, claims, steady_states
from estimate.papers.barbaro_tirelli import experiments as x
from estimate.papers.barbaro_tirelli.claims import Measure, duration, impact, ratio, trough
from estimate.papers.barbaro_tirelli.readings import CONSISTENT, PAPER_LIKE, Reading, readings
from estimate.papers.figures import Figure
from estimate.papers.replication import Replication, Request, Section, Table

_CHANGED = "The numbers below are for your parameters, but the words describe the paper's."


def replicate(request: Request) -> Replication:
    read = readings(request.settings)
    sections = (_steady_states(read), *_responses(read), _limits(read))
    tables = {t.key: t.frame for each in sections for t in each.items if isinstance(t, Table)}
    return Replication(
        "Forbearance vs foreclosure in a general equilibrium model",
        "Bianca Barbaro and Patrizio Tirelli (2021), European Central Bank Working Paper, "
        "doi:10.2866/236640",
        "Firms enter and exit, and banks may let an insolvent one carry on. Several published "
        "results appear only if two printed errors are kept. Firms that choose capital freely "
        "make 20% too little, since (17) lacks a price; and the demand for loans in (67) has "
        "today's price for next quarter's. The paper-like reading keeps both errors, the middle "
        "one the first, and the consistent one neither. That the authors computed the paper-like "
        "one is our inference: we had neither their code nor the images of their figures.",
        (_CHANGED,) * bool(request.settings) + _shortfalls(read, tables),
        sections,
        (*checks.of_solutions(read), *checks.of_tables(tables), *claims.checks(read)),
    )


def _steady_states(read: Mapping[str, Reading]) -> Section:
    return Section(
        "Steady states",
        (
            steady_states.calibration(read),
            steady_states.allocations(read),
            steady_states.long_run_effects(read),
            steady_states.other_readings(read[PAPER_LIKE]),
            steady_states.drivers(read[CONSISTENT]),
        ),
        "In NPL, the paper's model, incumbents buy capital before they know their efficiency, and "
        "banks forbear. No_NPL forbids forbearance. In EA all firms choose capital after the "
        "shocks, and in ERA they resell it. Only the first error affects a steady state.\n\n"
        "We take the fixed cost of incumbents as 0.1138, where Table 1 prints 0.11, and hours as "
        "0.33, which it omits. We chose these to give the printed mu and e, so those two rows are "
        "a fit, and not a test.",
    )


def _responses(read: Mapping[str, Reading]) -> list[Section]:
    def section(title: str, key: str, figures: range, text: str, *more: Figure) -> Section:
        drawn = (x.figure(number, read) for number in figures)
        return Section(title, (*drawn, *more, claims.table(f"claims-{key}", figures, read)), text)

    p = read[CONSISTENT].solve(CONGESTION=1).parameters
    taylor = read[CONSISTENT].solve(POLICY=2).parameters
    return [
        section(
            "A financial crisis",
            "crisis",
            range(2, 5),
            f"Capital quality falls by {100 * p.SE_e_Xi:g}%; the paper gives no size. With "
            "congestion, the logarithm of the cost of a repossession also moves, by "
            f"{p.CC_e_Xi_e_mu * p.SE_e_mu:+.3g}. The choice of panels in every figure is ours.\n\n"
            "GK is our own benchmark after Gertler and Karadi (2011): one firm with constant "
            "returns, this paper's parameters, and no variable utilisation. The paper does not "
            "state its own, so a difference here does not prove it wrong.",
        ),
        section(
            "Technology",
            "technology",
            range(5, 6),
            f"The efficiency of potential entrants rises by {100 * p.SE_e_z:g}%. The paper gives "
            "only the long-run effect on output, 7.14%, from which we infer a shock of 5%. Fixed "
            "costs keep to their deterministic trend, as in section 2.2. Appendix A lets them "
            "follow the shock, which would give 6.79% and other responses on impact.",
        ),
        section(
            "Monetary policy",
            "policy",
            range(6, 8),
            f"The cut is a shock of {40_000 * p.SE_e_r:g} basis points a year to the rule. The "
            f"Taylor rule's weight on output is {taylor.kappa_y:g}. The paper gives neither. "
            "Quantitative easing (QE) responds to the expected spread, since the printed rule "
            "has no stable solution.",
        ),
        section(
            "Moral hazard",
            "moral-hazard",
            range(8, 11),
            "Bankers can divert more when more firms are expected not to perform. With the demand "
            "for loans rightly timed, the non-performing share moves only on surprises. The "
            "expected number of such firms then falls with the number of all firms, and this "
            "channel relaxes the banks' constraint in a crisis.",
            x.consistent_figure(10, read),
        ),
    ]


def _limits(read: Mapping[str, Reading]) -> Section:
    table = x.breach_table(read)
    return Section(
        "Limits of the linear solution",
        () if table.frame.empty else (table,),
        "Entrants hold the only capital that can adjust within a quarter, so the flows of firms "
        "respond very strongly on impact. A linear solution knows no bounds. Read a response "
        "that crosses zero as the direction of the response to a small shock."
        + " None does with these parameters."
        * table.frame.empty,
    )


def _shortfalls(read: Mapping[str, Reading], tables: Mapping[str, pd.DataFrame]) -> tuple[str, ...]:
    def kept(measure: Measure) -> float:
        return measure(read[PAPER_LIKE])

    def fixed(measure: Measure) -> float:
        return measure(read[CONSISTENT])

    beta, mu, _ = steady_states.HEADINGS.values()
    gain, long_run = tables["table-2"].loc[("Output", "EA")], tables["table-3"]
    output, investment = long_run.loc[("Output", mu)], long_run.loc[("Investment", beta)]
    exits, after_cut = impact(x.CRISIS, "EX"), impact(x.CUT, "EX")
    lasts = duration(x.CRISIS, "np_share")
    npl, no_npl, gk, hazard = (
        trough(each, "Y") for each in (x.CRISIS, x.CRISIS_NO_NPL, x.CRISIS_GK, x.HAZARD)
    )
    deeper = ratio(trough(x.HAZARD, "I"), trough(x.CRISIS, "I"))
    below = x.breach_table(read).frame["Response, %"]
    return (
        "Table 2 needs a printed error, which cuts some firms' output by 20%. Efficient allocation "
        f"raises output by {gain['Published']:.2f}% in the paper, {gain[PAPER_LIKE]:.2f}% with the "
        f"error, and {gain[CONSISTENT]:.2f}% without it.",
        "Moral hazard deepens a crisis only with a second error, in the timing of loans. With both "
        f"errors (paper-like) it takes the trough of output from {kept(npl):.2f}% to "
        f"{kept(hazard):.2f}%; with neither, from {fixed(npl):.2f}% to {fixed(hazard):.2f}%. Even "
        f"with both, the fall in investment is {kept(deeper):.1f} times as large, where the paper "
        "says 1.5 (Figure 8).",
        f"The flows of firms need the errors too. In a crisis exit moves by {kept(exits):+.0f}% "
        f"with them and {fixed(exits):+.0f}% without, and the non-performing share stays high for "
        f"{kept(lasts)} quarters against {fixed(lasts)}. After a rate cut exit moves by "
        f"{kept(after_cut):+.0f}% against {fixed(after_cut):+.0f}% (Figures 2 and 6).",
        "In no reading is the crisis deeper than in our Gertler-Karadi benchmark, or deeper "
        f"without forbearance. The paper-like troughs of output are {kept(npl):.2f}% in NPL, "
        f"{kept(gk):.2f}% in GK and {kept(no_npl):.2f}% in No_NPL (Figures 2 and 3).",
        "After a technology shock the paper has investment fall and non-performing firms rise. "
        f"We find {kept(impact(x.TECHNOLOGY, 'I')):+.1f}% and "
        f"{kept(impact(x.TECHNOLOGY, 'INC_NP')):+.0f}%, paper-like, and the same signs in the "
        "other readings. Moral hazard, said to matter little there, makes the paper-like "
        "responses swing widely. Nor does forbearance slow the adjustment (Figures 5 and 10).",
        f"In Table 3, cutting the cost of a repossession moves output by {output[PAPER_LIKE]:+.2f}%"
        f", not {output['Published']:+.2f}%, and more patience raises investment by "
        f"{investment[PAPER_LIKE]:.1f}%, not {investment['Published']:.2f}%. The column headed -1% "
        "matches only as a linearised cut of 10%.",
        *[
            f"Warning: {len(below)} linear responses take a mass of firms, or another quantity "
            f"that cannot be negative, below zero; the worst is {below.min():.0f}%. The figures "
            "name them, and a table near the end lists them."
        ]
        * (not below.empty),
    )
