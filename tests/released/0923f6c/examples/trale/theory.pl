% A small HPSG of English in TRALE's notation. The types are in the file `signature`.
%
%   sortal parse examples/trale "she feeds the goats"
%   sortal test examples/trale

% With this, `~~>` and `##` fill in the features phon and dtrs.
:- tree_extensions.
signature(signature).

% Display: the daughters are in the tree already, and the subject comes before the complements.
hidden_feat(dtrs).
hidden_feat(head_dtr).
phon <<< head.
subj <<< comps.

% Macros. With `:=`, each argument is one node, of the type after the dash.

saturated := (subj:[], comps:[]).
np(Case-case, Agr-agr) := (head:(noun, case:Case, agr:Agr), @saturated).
pronoun(Case-case, Agr-agr) := (word, @np(Case, Agr)).
determiner(Agr-agr) := (word, head:(det, agr:Agr), @saturated).
noun(Agr-agr) := (word, head:(noun, agr:Agr), subj:[@determiner(Agr)], comps:[]).
verb(Comps-list) := (word, head:vform:base, subj:[@np(_, _)], comps:Comps).
object := @np(acc, _).
sentence := (head:vform:fin, @saturated).

% Principles. Each waits until its left side is known to hold.

% A phrase has the head of its head daughter.
phrase *> (head:Head, head_dtr:head:Head).

% A head takes its complements before its subject.
subject_phrase *> (@saturated, head_dtr:comps:[]).
complement_phrase *> (subj:Subj, head_dtr:subj:Subj).

% The subject of a finite verb is nominative.
(word, head:vform:fin) *> subj:[head:case:nom].

% Relations. `fun` lets a relation stand in a description, for its argument marked `-`.
% `when` holds the goal back until the list is known to be empty or not, so it cannot run away.

fun append(+, +, -).
append(Front, Back, List) if when(Front = (e_list ; ne_list), append_now(Front, Back, List)).
append_now([], List, List) if true.
append_now([Item|Front], Back, [Item|List]) if append(Front, Back, List).

% Phrase rules.

subject_head ## (subject_phrase, head_dtr:Head) ===>
  cat> Subject,
  cat> (Head, subj:[Subject]).

% The complements of the head are the one that is found, and then those that are left.
head_complement ## (complement_phrase, comps:Rest, head_dtr:Head) ===>
  cat> (Head, comps:append([Complement], Rest)),
  cat> Complement.

% Lexical rules. They copy only what they mention, and use the first spelling that matches.

singular_verb ## (word, head:vform:base, comps:Comps)
  **> (word, head:vform:fin, subj:[@np(_, sg)], comps:Comps)
  morphs (Stem, End) becomes (Stem, End, es) when sibilant(End),
         Stem becomes (Stem, s).

plural_verb ## (word, head:vform:base, comps:Comps)
  **> (word, head:vform:fin, subj:[@np(_, pl)], comps:Comps)
  morphs Stem becomes Stem.

plural_noun ## @noun(sg) **> @noun(pl)
  morphs calf becomes calves,
         (Stem, End) becomes (Stem, End, es) when sibilant(End),
         Stem becomes (Stem, s).

% The condition of a spelling is plain Prolog, on lists of letters.
sibilant([c, h]).
sibilant([x]).

% The lexicon.

she   ~~> @pronoun(nom, sg).
her   ~~> @pronoun(acc, sg).
they  ~~> @pronoun(nom, pl).
them  ~~> @pronoun(acc, pl).
a     ~~> @determiner(sg).
the   ~~> @determiner(_).
goat  ~~> @noun(sg).
fox   ~~> @noun(sg).
calf  ~~> @noun(sg).
at    ~~> (word, head:prep, subj:[], comps:[@object]).
graze ~~> @verb([]).
watch ~~> @verb([@object]).
look  ~~> @verb([(head:prep, @saturated)]).
feed  ~~> @verb(([@object] ; [@object, @object])).

% What `sortal parse` looks for.
root_symbol(@sentence).

% Test items: a number, the words, what a reading must be, how many there are, and a comment.

t(1,  "she grazes",               @sentence, 1, 'a singular verb').
t(2,  "they graze",               @sentence, 1, 'a plural verb').
t(3,  "she graze",                @sentence, 0, 'the verb agrees with its subject').
t(4,  "her grazes",               @sentence, 0, 'the subject is nominative').
t(5,  "a fox watches them",       @sentence, 1, '-es after a sibilant').
t(6,  "a fox watchs them",        @sentence, 0, 'only the first spelling that matches').
t(7,  "a fox watches they",       @sentence, 0, 'the object is accusative').
t(8,  "the calves graze",         @sentence, 1, 'an irregular plural').
t(9,  "a calves graze",           @sentence, 0, 'the determiner agrees with its noun').
t(10, "she feeds the goats",      @sentence, 1, 'one object').
t(11, "she feeds the fox a goat", @sentence, 1, 'two objects').
t(12, "she feeds",                @sentence, 0, 'an object is missing').
t(13, "the foxes look at her",    @sentence, 1, 'a prepositional complement').
t(14, "the goats",                @np(_, pl), 1, 'a noun phrase').
t(15, "watch her",                (subj:[_], comps:[]), 2, 'a verb phrase, in the base form or finite').
