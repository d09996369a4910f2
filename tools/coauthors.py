"""Print configs/coauthors.csv, a made-up network of people who have written papers together.

Each field has its own people, and the first few of them write most of its papers. The largest field writes
the most, so the best-connected people are mostly each other's coauthors, as in real collaboration networks.
"""

import itertools
import random

PEOPLE_IN_FIELDS = (80, 60, 50, 45, 40, 35, 35, 30, 30, 25, 25, 25, 20, 20, 20, 20, 20, 20)
PAPERS_FOR_A_PERSON, IN_THE_LARGEST_FIELD = 0.6, 2.5
AUTHORS_OF_A_PAPER = (2, 3, 3, 4, 5)
CHANCE_OF_A_GUEST = 0.08  # from any field

rng = random.Random(2003)
fields = [
    [f"{letter}{number}" for number in range(1, people + 1)]
    for letter, people in zip("abcdefghijklmnopqr", PEOPLE_IN_FIELDS, strict=True)
]
pairs: dict[tuple[str, str], None] = {}
for field in fields:
    papers = len(field) * (IN_THE_LARGEST_FIELD if field is fields[0] else PAPERS_FOR_A_PERSON)
    diligence = [rank**-0.7 for rank in range(1, len(field) + 1)]
    for _ in range(round(papers)):
        authors = rng.choices(field, diligence, k=rng.choice(AUTHORS_OF_A_PAPER))
        if rng.random() < CHANCE_OF_A_GUEST:
            authors.append(rng.choice(rng.choice(fields)))
        pairs |= dict.fromkeys(itertools.combinations(sorted(set(authors)), 2))

print("# A made-up network of coauthors, for best-seeds.toml.")
print("source,target")
for pair in sorted(pairs):
    print(*pair, sep=",")
