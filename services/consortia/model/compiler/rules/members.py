"""Every member of every option, with all that a rule may ask about it."""

import functools
from collections.abc import Sequence

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints, offsets, owners
from consortia.model.compiler.candidates import CandidateIndex
from consortia.model.compiler.context import Context
from consortia.model.compiler.options import ActivityOptions
from consortia.model.schema.rule import Rule


class MemberTable:
    """Columns [G] in the order of the problem's members. Each is computed when first asked for."""

    def __init__(self, context: Context, activity_options: Sequence[ActivityOptions]) -> None:
        self.context, self._given = context, activity_options
        self.first_option = offsets([options.size for options in activity_options])
        self.spans = functools.cache(self._spans)

    @functools.cached_property
    def option(self) -> Ints:
        """The option that each belongs to."""
        return owners(offsets(np.concatenate([np.diff(options.first_member) for options in self._given])))

    @functools.cached_property
    def activity(self) -> Ints:
        """That option's activity."""
        return owners(self.first_option)[self.option]

    @functools.cached_property
    def company(self) -> Ints:
        """As the context numbers them."""
        return np.concatenate([options.candidates.company[options.row] for options in self._given])

    @functools.cached_property
    def cost(self) -> Floats:
        """What each is expected to be paid."""
        return np.concatenate([options.member_costs() for options in self._given])

    @functools.cached_property
    def quantity(self) -> Floats:
        """What each is expected to supply, over all stages."""
        return np.concatenate([o.candidates.expected_quantity[o.row] * o.share for o in self._given])

    @functools.cached_property
    def most_parts(self) -> Ints:
        """[A] how many options a team may draw on for each activity: a division's parts are options too."""
        return ints([options.sharing.max_partners if options.sharing else 1 for options in self._given])

    def covered_by(self, rule: Rule) -> Bools:
        """A mask of those in the rule's activities."""
        named = set(rule.activities or ())
        is_covered = [
            rule.project in (None, options.task.project.id)
            and (not named or options.task.activity.id in named)
            for options in self._given
        ]
        return np.array(is_covered)[self.activity]

    def company_spans(self, criterion: str) -> Floats:
        """[C, 2] each company's own value. Without one, from the least to the greatest in its candidacies."""
        count, spans = len(self.context.companies), np.concatenate(self._candidate_spans(criterion))
        company = np.concatenate([options.candidates.company for options in self._given])
        low, high = np.full((2, count), np.nan)
        np.fmin.at(low, company, spans[:, 0])
        np.fmax.at(high, company, spans[:, 1])
        values = [each.values.get(criterion) for each in self.context.network.companies]
        own = self.context.ratings.scales[criterion].spans(values + [None] * (count - len(values)))
        return floats(np.where(np.isnan(own), np.column_stack([low, high]), own))

    def _spans(self, criterion: str) -> Floats:
        """[G, 2] the bid's value, else the offer's, the company's or the default."""
        pairs = zip(self._candidate_spans(criterion), self._given, strict=True)
        return np.concatenate([spans[options.row] for spans, options in pairs])

    def _candidate_spans(self, criterion: str) -> list[Floats]:
        index = CandidateIndex(self.context)
        return [index.spans(options.candidates, criterion) for options in self._given]
