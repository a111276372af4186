// `trees` of examples/puzzles in Gecode: the same variables, constraints and branching.
#include <cstdio>
#include <cstdlib>
#include <gecode/search.hh>
#include <gecode/set.hh>

using namespace Gecode;

class Trees : public Space {
  SetVarArray daughters;

public:
  explicit Trees(int n) : daughters(*this, n, IntSet::empty, 0, n - 1) {
    SetVarArgs yields(*this, n, IntSet::empty, 0, n - 1);
    for (int i = 0; i < n; i++) {
      SetVar below(*this, IntSet::empty, 0, n - 1), own(*this, i, i, i, i);
      element(*this, SOT_UNION, yields, daughters[i], below);
      rel(*this, own, SOT_DUNION, below, SRT_EQ, yields[i]);
    }
    SetVarArgs parts(daughters);
    parts << SetVar(*this, IntSet::empty, 0, n - 1, 1, 1);
    rel(*this, SOT_DUNION, parts, SetVar(*this, 0, n - 1, 0, n - 1));
    branch(*this, daughters, SET_VAR_SIZE_MIN(), SET_VAL_MIN_INC());
  }

  Trees(Trees &other) : Space(other) { daughters.update(*this, other.daughters); }

  Space *copy() override { return new Trees(*this); }
};

int main(int, char **arguments) {
  Trees model(std::atoi(arguments[1]));
  DFS<Trees> search(&model);
  long count = 0;
  for (; Trees *solution = search.next(); count++) {
    delete solution;
  }
  std::printf("%ld\n", count);
}
