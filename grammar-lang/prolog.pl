% The Prolog that ALE and TRALE grammars may call. A grammar gets only what it reaches.
% The engine itself has =, ==, =.., atom_chars/2, char_code/2, '$kind'/2 and '$arithmetic'/4.
% findall, bagof, setof, forall, ignore and call are rewritten where they stand.

var(X) :- '$kind'(X, var).
nonvar(X) :- \+ var(X).
atom(X) :- '$kind'(X, atom).
integer(X) :- '$kind'(X, integer).
float(X) :- '$kind'(X, float).
number(X) :- ( integer(X) -> true ; float(X) ).
compound(X) :- '$kind'(X, compound).
atomic(X) :- nonvar(X), \+ compound(X).
callable(X) :- ( atom(X) -> true ; compound(X) ).
is_list(X) :- nonvar(X), ( X = [] -> true ; X = [_|Rest], is_list(Rest) ).
ground(X) :- nonvar(X), X =.. [_|Parts], \+ ( '$member'(Part, Parts), \+ ground(Part) ).
X \= Y :- \+ X = Y.
X \== Y :- \+ X == Y.

functor(Term, Name, Arity) :-
    (   nonvar(Term) -> Term =.. [Name|Parts], length(Parts, Arity)
    ;   length(Parts, Arity), Term =.. [Name|Parts]
    ).
arg(Place, Term, Part) :- Term =.. [_|Parts], '$nth'(Parts, 1, Place, Part).
copy_term(Term, Copy) :- findall(Term, true, [Copy]).
term_variables(Term, Variables) :- '$variables'([Term], [], Found), '$reverse'(Found, [], Variables).
'$variables'([], Found, Found).
'$variables'([Term|Terms], Before, Found) :-
    (   nonvar(Term) -> Term =.. [_|Parts], '$variables'(Parts, Before, Next)
    ;   '$among'(Term, Before) -> Next = Before
    ;   Next = [Term|Before]
    ),
    '$variables'(Terms, Next, Found).
'$among'(Item, List) :- '$member'(Other, List), Other == Item, !.

% The standard order of terms, but that two variables are always in order.
compare(Order, A, B) :- ( A == B -> Order = (=) ; '$key'(A, As), '$key'(B, Bs), '$order'(As, Bs, Own), Order = Own ).
'$key'(Term, Key) :-
    (   var(Term) -> Key = [0]
    ;   float(Term) -> Key = [1, Term, 0]
    ;   integer(Term) -> Key = [1, Term, 1]
    ;   atom(Term) -> atom_codes(Term, Codes), Key = [2|Codes]
    ;   Term =.. [Name|Parts], length(Parts, Arity), Key = [3, Arity, Name|Parts]
    ).
'$order'([], _, <) :- !.
'$order'(_, [], >) :- !.
'$order'([A|As], [B|Bs], Order) :-
    (   A == B -> '$order'(As, Bs, Order)
    ;   number(A), number(B), A =\= B -> ( A < B -> Order = (<) ; Order = (>) )
    ;   number(A), number(B) -> ( float(A) -> Order = (<) ; Order = (>) )
    ;   compare(Order, A, B)
    ).
A @< B :- compare(<, A, B).
A @> B :- compare(>, A, B).
A @=< B :- \+ A @> B.
A @>= B :- \+ A @< B.

Value is Expression :-
    (   integer(Expression) -> Value = Expression
    ;   Expression =.. Parts, '$evaluate'(Parts, Expression, Value)
    ).
'$evaluate'([_, Code, []], [_], Value) :- !, Value is Code.
'$evaluate'([gcd, Left, Right], _, Value) :- !, A is abs(Left), B is abs(Right), ( B =:= 0 -> Value = A ; Value is gcd(B, A mod B) ).
'$evaluate'([Operator, Left, Right], _, Value) :- !, A is Left, B is Right, '$arithmetic'(Operator, A, B, Value).
'$evaluate'([floor, Operand], _, Value) :- !, A is Operand, '$arithmetic'(floor, A, 0, Value).
'$evaluate'([Function, Operand], _, Value) :- A is Operand, '$function'(Function, A, Same), !, Value is Same.
'$evaluate'(_, Other, Value) :- '$arithmetic'(+, Other, 0, Value).
'$function'(+, A, A).
'$function'(-, A, 0 - A).
'$function'(\, A, -1 - A).
'$function'(abs, A, max(A, 0 - A)).
'$function'(sign, A, compare(A, 0) + 0 * A).
'$function'(sqrt, A, A ** 0.5).
'$function'(float, A, A + 0.0).
'$function'(ceiling, A, 0 - floor(0 - A)).
'$function'(truncate, A, compare(A, 0) * floor(abs(A))).
'$function'(round, A, compare(A, 0) * floor(abs(A) + 0.5)).
'$function'(integer, A, round(A)).
A =:= B :- 0 is compare(A, B).
A =\= B :- \+ A =:= B.
A < B :- -1 is compare(A, B).
A > B :- B < A.
A =< B :- \+ B < A.
A >= B :- \+ A < B.
succ(A, B) :- ( integer(A) -> B is A + 1 ; B > 0, A is B - 1 ).
plus(A, B, Sum) :- ( var(A) -> A is Sum - B ; var(B) -> B is Sum - A ; Sum is A + B ).
between(Low, inf, X) :- !, between(Low, 9223372036854775807, X).
between(Low, High, X) :- integer(X), !, Low =< X, X =< High.
between(Low, High, X) :- Low =< High, ( X = Low ; Next is Low + 1, between(Next, High, X) ).

atom_codes(Atom, Codes) :-
    (   nonvar(Atom) -> atom_chars(Atom, Letters), '$codes'(Letters, Codes)
    ;   '$codes'(Letters, Codes), atom_chars(Atom, Letters)
    ).
'$codes'([], []) :- !.
'$codes'([Letter|Letters], [Code|Codes]) :- char_code(Letter, Code), '$codes'(Letters, Codes).
name(Name, Codes) :-
    (   nonvar(Name) -> atom_codes(Name, Codes)
    ;   '$number'(Codes, Number) -> Name = Number
    ;   atom_codes(Name, Codes)
    ).
number_codes(Number, Codes) :- ( nonvar(Number) -> atom_codes(Number, Codes) ; '$number'(Codes, Number) ).
number_chars(Number, Letters) :-
    ( nonvar(Number) -> atom_chars(Number, Letters) ; '$codes'(Letters, Codes), '$number'(Codes, Number) ).
atom_number(Atom, Number) :-
    (   nonvar(Atom) -> atom_codes(Atom, Codes), '$number'(Codes, Number)
    ;   atom_codes(Number, Codes), atom_codes(Atom, Codes)
    ).
'$number'(Codes, Number) :-
    (   atom_codes(Float, Codes), float(Float) -> Number is Float
    ;   Codes = [0'-|Digits] -> '$digits'(Digits, 0, Size), Number is -Size
    ;   Codes = [0'+|Digits] -> '$digits'(Digits, 0, Number)
    ;   '$digits'(Codes, 0, Number)
    ).
'$digits'([Code|Codes], Before, Value) :-
    Code >= 0'0, Code =< 0'9, Next is 10 * Before + Code - 0'0,
    ( Codes == [] -> Value = Next ; '$digits'(Codes, Next, Value) ).
atom_length(Atom, Length) :- atom_chars(Atom, Letters), length(Letters, Length).
atom_concat(A, B, Whole) :-
    ( var(A) -> true ; atom_chars(A, As) ),
    ( var(B) -> true ; atom_chars(B, Bs) ),
    ( var(Whole) -> atom_chars(A, _), atom_chars(B, _) ; atom_chars(Whole, Letters) ),
    '$append'(As, Bs, Letters),
    atom_chars(A, As), atom_chars(B, Bs), atom_chars(Whole, Letters).
sub_atom(Atom, Before, Length, After, Part) :-
    atom_chars(Atom, Letters), ( var(Part) -> true ; atom_chars(Part, Own) ),
    '$append'(Front, Rest, Letters), length(Front, Before),
    '$append'(Own, Back, Rest), length(Own, Length), length(Back, After), atom_chars(Part, Own).
atomic_list_concat(Parts, Whole) :- atomic_list_concat(Parts, '', Whole).
atomic_list_concat(Parts, Separator, Whole) :-
    (   ground(Parts) -> '$join'(Parts, Separator, Joined), Whole = Joined
    ;   atom_chars(Separator, [First|Others]), atom_chars(Whole, Letters), '$split'(Letters, [First|Others], Parts)
    ).
'$join'([], _, '').
'$join'([Part|Parts], Separator, Whole) :-
    ( Parts == [] -> Rest = '' ; '$join'(Parts, Separator, Later), atom_concat(Separator, Later, Rest) ),
    atom_concat(Part, Rest, Whole).
'$split'(Letters, Separator, [Part|Parts]) :-
    (   '$append'(Own, Rest, Letters), '$append'(Separator, Later, Rest) -> '$split'(Later, Separator, Parts)
    ;   Own = Letters, Parts = []
    ),
    atom_chars(Atom, Own), Part = Atom.

% A grammar may define these as it likes, so the library calls them by other names.
append(Front, Back, List) :- '$append'(Front, Back, List).
member(Item, List) :- '$member'(Item, List).
'$append'([], List, List).
'$append'([Item|Front], Back, [Item|List]) :- '$append'(Front, Back, List).
'$member'(Item, [Item|_]).
'$member'(Item, [_|Rest]) :- '$member'(Item, Rest).
memberchk(Item, List) :- '$member'(Item, List), !.
nonmember(Item, List) :- \+ '$member'(Item, List).
append(Lists, List) :- '$concatenate'(Lists, List).
'$concatenate'([], []).
'$concatenate'([Front|Lists], List) :- '$append'(Front, Back, List), '$concatenate'(Lists, Back).
select(Item, List, Rest) :- '$select'(Item, List, Rest).
selectchk(Item, List, Rest) :- '$select'(Item, List, Own), !, Rest = Own.
'$select'(Item, [Item|Rest], Rest).
'$select'(Item, [Other|List], [Other|Rest]) :- '$select'(Item, List, Rest).
delete([], _, []).
delete([Item|List], Unwanted, Kept) :- ( Item \= Unwanted -> Kept = [Item|Rest] ; Kept = Rest ), delete(List, Unwanted, Rest).
last(List, Item) :- '$append'(_, [Item], List).
nextto(First, Second, List) :- '$append'(_, [First, Second|_], List).
same_length(A, B) :- '$same_length'(A, B).
'$same_length'([], []).
'$same_length'([_|As], [_|Bs]) :- '$same_length'(As, Bs).
reverse(List, Reversed) :- '$same_length'(List, Reversed), '$reverse'(List, [], Reversed).
'$reverse'([], Done, Done).
'$reverse'([Item|Rest], Done, Reversed) :- '$reverse'(Rest, [Item|Done], Reversed).
permutation(List, Permuted) :- '$same_length'(List, Permuted), '$permute'(List, Permuted).
'$permute'([], []).
'$permute'(List, [Item|Later]) :- '$select'(Item, List, Rest), '$permute'(Rest, Later).
flatten(Tree, Leaves) :- '$flatten'(Tree, Own, []), Leaves = Own.
'$flatten'(Tree, Leaves, End) :-
    (   Tree == [] -> Leaves = End
    ;   nonvar(Tree), Tree = [First|Rest] -> '$flatten'(First, Leaves, Middle), '$flatten'(Rest, Middle, End)
    ;   Leaves = [Tree|End]
    ).
length(List, Length) :- ( integer(Length) -> Length >= 0, '$drop'(Length, List, []) ; '$length'(List, 0, Length) ).
'$length'([], Length, Length).
'$length'([_|Rest], Before, Length) :- Next is Before + 1, '$length'(Rest, Next, Length).
'$drop'(0, List, Rest) :- !, Rest = List.
'$drop'(Count, [_|List], Rest) :- Left is Count - 1, '$drop'(Left, List, Rest).
nth0(Place, List, Item) :- '$nth'(List, 0, Place, Item).
nth1(Place, List, Item) :- '$nth'(List, 1, Place, Item).
nth(Place, List, Item) :- '$nth'(List, 1, Place, Item).
'$nth'(List, First, Place, Item) :- integer(Place), !, Before is Place - First, Before >= 0, '$drop'(Before, List, [Item|_]).
'$nth'([Item|_], Place, Place, Item).
'$nth'([_|Rest], Here, Place, Item) :- Next is Here + 1, '$nth'(Rest, Next, Place, Item).
numlist(Low, High, List) :- Low =< High, findall(X, between(Low, High, X), List).
sum_list(List, Sum) :- '$fold'(List, +, 0, Sum).
sumlist(List, Sum) :- '$fold'(List, +, 0, Sum).
max_list([First|Rest], Most) :- '$fold'(Rest, max, First, Most).
min_list([First|Rest], Least) :- '$fold'(Rest, min, First, Least).
'$fold'([], _, Value, Value).
'$fold'([Item|Rest], Operator, Before, Value) :- Step =.. [Operator, Before, Item], Next is Step, '$fold'(Rest, Operator, Next, Value).

subtract(List, Unwanted, Kept) :- '$sift'(List, Unwanted, _, Kept).
intersection(List, Wanted, Kept) :- '$sift'(List, Wanted, Kept, _).
union(List, Other, Both) :- '$sift'(List, Other, _, Own), '$append'(Own, Other, Both).
subset(List, Other) :- '$sift'(List, Other, _, []).
'$sift'([], _, [], []).
'$sift'([Item|List], Other, In, Out) :-
    ( '$member'(Item, Other) -> In = [Item|Ins], Out = Outs ; In = Ins, Out = [Item|Outs] ),
    '$sift'(List, Other, Ins, Outs).
list_to_set(List, Set) :- '$distinct'(List, [], Set).
'$distinct'([], _, []).
'$distinct'([Item|List], Seen, Set) :- ( '$among'(Item, Seen) -> Set = Rest ; Set = [Item|Rest] ), '$distinct'(List, [Item|Seen], Rest).

sort(List, Set) :- '$sort'(List, Set).
'$sort'(List, Set) :- '$msort'(List, Sorted), '$distinct'(Sorted, [], Set).
msort(List, Sorted) :- '$msort'(List, Sorted).
'$msort'(List, Sorted) :- '$keyed'(List, Pairs), '$keysort'(Pairs, Ordered), '$keyed'(Sorted, Ordered).
'$keyed'([], []).
'$keyed'([Key|Keys], [Key-_|Pairs]) :- '$keyed'(Keys, Pairs).
keysort(Pairs, Sorted) :- '$keysort'(Pairs, Sorted).
'$keysort'(Pairs, Sorted) :-
    length(Pairs, Length),
    (   Length < 2 -> Sorted = Pairs
    ;   Half is Length // 2, length(Front, Half), '$append'(Front, Back, Pairs),
        '$keysort'(Front, As), '$keysort'(Back, Bs), '$merge'(As, Bs, Merged), Sorted = Merged
    ).
'$merge'([], Bs, Bs) :- !.
'$merge'(As, [], As) :- !.
'$merge'([A-X|As], [B-Y|Bs], [First|Rest]) :-
    ( A @> B -> First = B-Y, '$merge'([A-X|As], Bs, Rest) ; First = A-X, '$merge'(As, [B-Y|Bs], Rest) ).

% Each solution is paired with the values of the goal's other variables.
'$bagof'(Pairs, Witness, Bag) :- '$keysort'(Pairs, Sorted), '$group'(Sorted, Witness, Bag).
'$setof'(Pairs, Witness, Set) :- '$bagof'(Pairs, Witness, Bag), '$sort'(Bag, Set).
'$group'([Key-Item|Pairs], Witness, Bag) :-
    '$alike'(Pairs, Key, Items, Rest), ( Witness = Key, Bag = [Item|Items] ; '$group'(Rest, Witness, Bag) ).
'$alike'([Other-Item|Pairs], Key, [Item|Items], Rest) :- '$variant'(Other, Key), !, Other = Key, '$alike'(Pairs, Key, Items, Rest).
'$alike'(Rest, _, [], Rest).
'$variant'(A, B) :- \+ \+ ( term_variables(A, As), term_variables(B, Bs), As = Bs, A == B ).

% The signature gives type/1, feature/1 and immed_subtype/2.
sub_type(General, Specific) :- type(General), type(Specific), once('$above'(General, Specific)).
'$above'(Type, Type).
'$above'(bot, _).
'$above'(General, Specific) :- immed_subtype(Parent, Specific), '$above'(General, Parent).
maximal(Type) :- type(Type), \+ immed_subtype(Type, _).

% A variable in a pattern of `morphs` stands for letters, or for an atom with those letters.
'$piece'(Piece, Rest, Letters) :-
    ( atom(Piece), Piece \== [] -> atom_chars(Piece, Own) ; Own = Piece ),
    '$append'(Own, Rest, Letters).

% ALE's own helpers for `morphs`, which grammars call too.
morph_pattern(Pattern, Letters) :-
    (   nonvar(Pattern), Pattern = (Piece, Later) -> '$piece'(Piece, Rest, Letters), morph_pattern(Later, Rest)
    ;   var(Pattern) -> Pattern = Letters
    ;   '$piece'(Pattern, [], Letters)
    ).
make_char_list(Codes, Letters) :- '$codes'(Letters, Codes).

% For the rules that `##` introduces.
'$append'(Front, Back, List) if when((Front = ([] ; [_|_]) ; List = ([] ; [_|_])), '$append now'(Front, Back, List)).
'$append now'([], List, List) if true.
'$append now'([Item|Front], Back, [Item|List]) if '$append'(Front, Back, List).
'$phonology'(Signs, Sounds) if when(Signs = ([] ; [_|_]), '$phonology now'(Signs, Sounds)).
'$phonology now'([], []) if true.
'$phonology now'([phon:First|Signs], Sounds) if '$phonology'(Signs, Rest), '$append'(First, Rest, Sounds).
