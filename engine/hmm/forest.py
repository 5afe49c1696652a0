"""Decision trees as arrays, walked for all phones at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shengyun.frontend.labels import VALUES
from shengyun.frontend.questions import Question

#: A tree being built: (question, no, yes) for each node, the root first. A child that is not
#: negative is a node; a negative child `c` is leaf `~c`. A tree with no nodes is one leaf.
Nodes = list[list[int]]


@dataclass(frozen=True)
class QuestionSet:
    """Question `q` is true of a label if `answers[q, label[column[q]]]`."""

    column: np.ndarray  #: (questions,) int32
    answers: np.ndarray  #: (questions, VALUES) bool

    @classmethod
    def of(cls, questions: Sequence[Question]) -> "QuestionSet":
        answers = np.zeros((len(questions), VALUES), bool)
        for row, question in zip(answers, questions):
            row[list(question.values)] = True
        return cls(np.array([question.column for question in questions], np.int32), answers)


@dataclass(frozen=True)
class Forest:
    """Trees that share one table of nodes. Every label ends at one leaf of each."""

    questions: QuestionSet
    roots: np.ndarray  #: (trees,) int32, coded as children are
    nodes: np.ndarray  #: (nodes, 3) int32: question, child if no, child if yes

    @classmethod
    def join(cls, questions: QuestionSet, trees: Sequence[tuple[Nodes, int]]) -> "Forest":
        """Gather trees, each given with the number that its first leaf is to have."""
        roots, tables, count = [], [], 0
        for nodes, first_leaf in trees:
            table = np.array(nodes, np.int32).reshape(-1, 3)
            table[:, 1:] += np.where(table[:, 1:] < 0, -first_leaf, count)
            roots.append(count if nodes else ~first_leaf)
            tables.append(table)
            count += len(table)
        return cls(questions, np.array(roots, np.int32), np.concatenate(tables))

    def leaves(self, contexts: np.ndarray) -> np.ndarray:
        """(labels, trees): the leaf of each tree at which each label ends."""
        count, width = contexts.shape
        fields, answers = contexts.ravel(), self.questions.answers.view(np.uint8).ravel()
        nodes = self.nodes.ravel()
        place = np.tile(self.roots, count)
        walking = np.flatnonzero(place >= 0)
        node, row = place[walking], walking // len(self.roots) * width
        while len(walking):  # once a level
            node *= 3
            question = nodes.take(node)
            value = fields.take(row + self.questions.column.take(question))
            node = nodes.take(node + 1 + answers.take(question * VALUES + value))
            place[walking] = node
            (inner,) = (node >= 0).nonzero()
            walking, node, row = walking.take(inner), node.take(inner), row.take(inner)
        return ~place.reshape(count, len(self.roots))
