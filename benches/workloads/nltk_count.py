"""Count the distinct trees of each line of standard input with NLTK: `nltk_count.py GRAMMAR.fcfg`."""

import sys
from pathlib import Path

from nltk.grammar import FeatureGrammar  # type: ignore[import-not-found, import-untyped, unused-ignore]
from nltk.parse import FeatureChartParser  # type: ignore[import-not-found, import-untyped, unused-ignore]

parser = FeatureChartParser(FeatureGrammar.fromstring(Path(sys.argv[1]).read_text("latin-1")), max_time=None)
for line in sys.stdin:
    print(len({str(tree) for tree in parser.parse(line.split())}))
