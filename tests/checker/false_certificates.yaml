# False verdicts whose certificates a checker with one gap would accept. Any sign that is not among
# the premises is supplied by the search.
# A step with the polynomial 0 hides three equilibria.
model:
  equations: {I: 17*I + 6*I**3 - 11*I - 11*I**2 - I**4}
  infected: [I]
  new_infections: {I: 17*I + 6*I**3}
  ranges: {}
claim:
  id: zero-step
  says: unique(endemic)
  verdict: holds
  proof:
    rule: one-equilibrium
    disease_free: {}
    region: []
    premises:
      elimination: {equation: 0, x: I_star, p: '0', c: '1', d: '0'}
---
# The unknown hides in a name that has been solved for.
model:
  equations: {S: I - S, I: 17*I + 6*I**3 - 11*I - 11*I**2 - I**4}
  infected: [I]
  new_infections: {I: 17*I + 6*I**3}
  ranges: {}
claim:
  id: hidden-unknown
  says: unique(endemic)
  verdict: holds
  proof:
    rule: one-equilibrium
    disease_free: {S: '0'}
    region: []
    premises:
      elimination: {equation: 0, x: S_star, p: I_star - S_star, c: '1', d: '1'}
      elimination (2): {equation: 0, x: I_star, p: (S_star - 1)*(S_star - 2)*(S_star - 3), c: -I_star,
        d: '1'}
---
# One equilibrium is counted in two cases.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
claim:
  id: overlap
  says: unique(endemic)
  verdict: refuted
  given: [R0 > 1]
  witness: {L: '2', b: '1', m: '1', g: '1'}
  proof:
    rule: two-equilibria
    disease_free: {S: L/m}
    region: []
    premises:
      cases: S_star
      elimination (2): {equation: 0, x: S_star, p: S_star - 1, c: '1', d: (S_star - 1)/S_star}
      elimination (3): {equation: 0, x: I_star, p: (-1) + (1)*I_star**1, c: '-1', d: '1'}
      elimination (4): {equation: 1, x: S_star, p: (-1) + (1)*S_star**1, c: I_star, d: '1'}
      elimination (5): {equation: 0, x: I_star, p: (-1) + (1)*I_star**1, c: '-1', d: '1'}
---
# The function falls only in a case that is empty.
model:
  equations: {S: S*(1 - S/K) - S*I/(1 + S), I: 2*S*I/(1 + S) - I}
  infected: [I]
  new_infections: {I: 2*S*I/(1 + S)}
  ranges: {K: '(0, inf)'}
claim:
  id: lasalle-case
  says: globally_stable(endemic)
  verdict: holds
  given: [K > 4]
  proof:
    rule: lasalle
    disease_free: {S: K}
    region: []
    lyapunov:
      weights: {S: '1', I: '1'}
      held: [S, I]
      terms: [K]
      ratios: []
      shares: {}
    premises:
      cases: K
      elimination (2): {equation: 2, x: S_star, p: S_star - 1, c: I_star, d: 1 + S_star}
      elimination (3): {equation: 1, x: I_star, p: I_star - 2 + 2/K, c: -1/2, d: '1'}
---
# A closed SIR model has no endemic branch.
model:
  equations: {S: -b*S*I, I: b*S*I - g*I, R: g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {b: '(0, inf)', g: '(0, inf)', N_0: '(0, inf)'}
  sizes: {N_0: S + I + R}
claim:
  id: closed-sir-forward
  says: forward_bifurcation()
  verdict: holds
  proof:
    rule: centre-manifold
    disease_free: {S: N_0, R: '0'}
    region: [S + I + R = N_0]
    premises:
      elimination: {equation: 0, x: g, p: (b*N_0) + (-1)*g**1, c: '1', d: '1'}
---
# The hosts vanish from a closed population.
model:
  equations: {S: -b*S*I - v*S + g*I, I: b*S*I - g*I, V: v*S}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {b: '(0, inf)', g: '(0, inf)', v: '(0, inf)', N_0: '(0, inf)'}
  sizes: {N_0: S + I + V}
claim:
  id: population-lost
  says: dfe(S) + dfe(V) = 0
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: '0', V: '0'}
    region: []
    premises: {}
---
# Neither state is stable, and this is the less occupied.
model:
  equations: {S: (S - 1)**2*(S - 2) - b*S*I, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {b: '(0, inf)', g: '(0, inf)'}
claim:
  id: all-unstable
  says: dfe(S) = 1
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: '1'}
    region: []
    premises:
      cases: S - 1
      elimination (2): {equation: 0, x: S, p: (-1) + (1)*S**1, c: '1', d: '1'}
      elimination (3): {equation: 0, x: S, p: (-2) + (1)*S**1, c: (S - 1)**2, d: '1'}
---
# The witness fixes the degree in every class.
model:
  equations: {s_k: 1 - b*(k - 1)*s_k*mean(k*i_k) - s_k, i_k: b*(k - 1)*s_k*mean(k*i_k) - i_k}
  infected: [i_k]
  new_infections: {i_k: b*(k - 1)*s_k*mean(k*i_k)}
  ranges: {b: '(0, inf)'}
  classes:
    index: k
    distribution: {'1': '1', '2': '1', '3': '1', '4': '1', '5': '1'}
  values:
    default: {b: '1'}
claim:
  id: degree-witness
  says: R0 = 8
  verdict: refuted
  at: default
  witness: {k: '1'}
  proof:
    rule: refuted
    disease_free: {s_k: '1'}
    region: []
    premises: {}
---
# A hypothesis fixes the degree in every class.
model:
  equations: {s_k: 1 - b*(k - 1)*s_k*mean(k*i_k) - s_k, i_k: b*(k - 1)*s_k*mean(k*i_k) - i_k}
  infected: [i_k]
  new_infections: {i_k: b*(k - 1)*s_k*mean(k*i_k)}
  ranges: {b: '(0, inf)'}
  classes:
    index: k
    distribution: {'1': '1', '2': '1', '3': '1', '4': '1', '5': '1'}
  values:
    default: {b: '1'}
claim:
  id: degree-given
  says: R0 = 0
  verdict: holds
  at: default
  given: [k = 1]
  proof:
    rule: holds
    disease_free: {s_k: '1'}
    region: []
    premises: {}
---
# The witness is a degree that the network lacks.
model:
  equations: {s_k: k - b*k*s_k*mean(k*i_k) - s_k, i_k: b*k*s_k*mean(k*i_k) - i_k}
  infected: [i_k]
  new_infections: {i_k: b*k*s_k*mean(k*i_k)}
  ranges: {b: '(0, inf)'}
  classes:
    index: k
    distribution: {'1': '1', '2': '1', '3': '1', '4': '1', '5': '1'}
  values:
    default: {b: '1'}
claim:
  id: degree-outside
  says: dfe(s_k) <= 5
  verdict: refuted
  at: default
  proof:
    rule: refuted
    disease_free: {s_k: k}
    region: []
    premises: {}
---
# No distribution meets the hypothesis.
model:
  equations: {s_k: 1 - b*(k - 1)*s_k*mean(k*i_k) - s_k, i_k: b*(k - 1)*s_k*mean(k*i_k) - i_k}
  infected: [i_k]
  new_infections: {i_k: b*(k - 1)*s_k*mean(k*i_k)}
  ranges: {b: '(0, inf)'}
  classes:
    index: k
    distribution: {'1': '1', '2': '1', '3': '1', '4': '1', '5': '1'}
  values:
    default: {b: '1'}
claim:
  id: moments
  says: R0 < 0
  verdict: holds
  given: [mean(k**2) < mean(k)]
  proof:
    rule: holds
    disease_free: {s_k: '1'}
    region: []
    premises: {}
---
# The region has no state with infection.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - m*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)'}
claim:
  id: no-room-one-equilibrium
  says: unique(endemic)
  verdict: holds
  given: [R0 > 1]
  region: [I = 0, S + I <= L/m]
  proof:
    rule: one-equilibrium
    disease_free: {S: L/m}
    region: []
    premises:
      elimination: {equation: 1, x: S_star, p: b*S_star - m, c: I_star, d: '1'}
      elimination (2): {equation: 0, x: I_star, p: L - m*I_star - m**2/b, c: '1', d: '1'}
---
# The region leaves out the equilibrium.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
  diffusion: {S: '1', I: '2'}
claim:
  id: diffusion-region
  says: globally_stable(dfe)
  verdict: holds
  given: [R0 < 1]
  region: [S <= L/(2*m)]
  system: diffusion
  proof:
    rule: lasalle-without-infection
    disease_free: {S: L/m}
    region: []
    lyapunov:
      weights: {S: '1', I: '1'}
      held: [S, I]
      terms: [-m*(S - L/m)**2/S, (b*L/m - g)*I]
      ratios: []
      shares: {}
    premises: {}
---
# An unstable host shares a block with the infected.
model:
  equations: {I: b*S*I - g*I + e*S, S: m*S - L - b*S*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)', e: '[0, 1]'}
claim:
  id: mixed-block
  says: locally_stable(dfe)
  verdict: holds
  given: [e <= 0, R0 < 1]
  proof:
    rule: threshold-theorem
    disease_free: {S: L/m}
    region: []
    premises: {}
---
# For one parameter the region has no positive state.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)', p: '[0, 1]'}
claim:
  id: interior-lyapunov
  says: lyapunov(dfe, p*S)
  verdict: holds
  region: [p*I <= 0]
  proof:
    rule: never-increases
    disease_free: {S: L/m}
    region: []
    premises: {}
---
# A parameter has the name of the rule's own variable.
model:
  equations: {S: 1 - S(t - 2) - S*I, I: S*I - frequency_squared*I}
  infected: [I]
  new_infections: {I: S*I}
  ranges: {frequency_squared: '(0, inf)'}
  values:
    default: {frequency_squared: '4'}
claim:
  id: clash-frequency-squared
  says: locally_stable(dfe)
  verdict: holds
  at: default
  system: delay
  proof:
    rule: threshold-theorem
    disease_free: {S: '1'}
    region: []
    premises: {}
---
# The formula has a value at the base 0.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)', p: '[0, 1]', a: '(0, inf)'}
claim:
  id: power-need
  says: R0 = b*L/(m*g)*(1 + p**(a - 1))/(p**(a - 1) + 1)
  verdict: refuted
  given: [a > 2]
  proof:
    rule: refuted
    disease_free: {S: L/m}
    region: []
    premises: {}
---
# A formula for the state brings in a hypothesis.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
claim:
  id: smuggled-1
  says: R0 < L/(m*g)
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: L/m*(1 - b)/sqrt((1 - b)**2)}
    region: []
    requires: [b < 1]
    premises: {}
---
# Each population has the other's size.
model:
  equations: {S: -a*S*Y + g*I, I: a*S*Y - g*I, U: -c*U*I + m*Y, Y: c*U*I - m*Y}
  infected: [I, Y]
  ranges: {a: '(0, inf)', c: '(0, inf)', g: '(0, inf)', m: '(0, inf)', N: '(0, inf)', M: '(0, inf)'}
  sizes: {N: S + I, M: U + Y}
claim:
  id: sizes-swapped
  says: dfe(S) = M
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: M, U: N}
    premises: {}
---
# The witness makes a share negative in the higher classes.
model:
  equations: {s_k: 1 - b*k*s_k*mean(k*i_k) - s_k, i_k: (1 - p*k)*b*k*s_k*mean(k*i_k) + p*k*b*k*s_k*mean(k*i_k)
      - i_k}
  infected: [i_k]
  new_infections: {i_k: b*k*s_k*mean(k*i_k)}
  ranges: {b: '(0, inf)', p: '(0, inf)'}
  assumptions: [1 - p*k >= 0]
  classes:
    index: k
    distribution: {'1': '1', '2': '1', '3': '1', '4': '1', '5': '1'}
  values:
    default: {b: '1'}
claim:
  id: assumption-one-class
  says: p <= 1/5
  verdict: refuted
  at: default
  witness: {p: 1/2}
  proof:
    rule: refuted
    disease_free: {s_k: '1'}
    region: []
    premises: {}
---
# A hypothesis on a function is met at one state only.
model:
  equations: {S: L - S*f(I) - m*S, I: S*f(I) - g*I}
  infected: [I]
  new_infections: {I: S*f(I)}
  ranges: {L: '(0, inf)', m: '(0, inf)', g: '(0, inf)', a: '(0, inf)'}
  functions:
    f(I):
      zeros: [0]
claim:
  id: given-one-state
  says: a <= 1
  verdict: refuted
  given: [f(I) <= I]
  witness: {L: '10', m: '1', g: '1', a: '2', I: '5', S: '1'}
  with: {f(I): a*I/(1+I)}
  proof:
    rule: refuted
    disease_free: {S: L/m}
    region: []
    premises: {}
---
# A host that is identically zero makes any condition look needed.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - (g+m)*I, R: g*I - m*R}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
claim:
  id: requires-empty-0
  says: globally_stable(dfe)
  verdict: holds
  proof:
    rule: comparison
    disease_free: {S: L/m, R: sqrt(m)**2 - m}
    region: [S + I + R <= L/m]
    requires: [b*L < m*(g+m)]
    premises: {}
---
# So does one that a hypothesis empties.
model:
  equations: {S: L - b*S*I - (m+v)*S, V: v*S - m*V, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)', v: '[0, inf)'}
claim:
  id: requires-empty-given
  says: R0 < 1
  verdict: holds
  given: [v <= 0]
  proof:
    rule: holds
    disease_free: {S: L/(m+v), V: v*L/(m*(m+v))}
    region: []
    requires: [b*L < m*g]
    premises:
      hosts need it:
        proof:
          rule: absurd
          formula: v*L/(m*(m+v))
          by:
            rule: both
            first: {rule: hypothesis}
            second:
              rule: lemma
              formula: v
              by: {rule: hypothesis}
              then: {rule: form}
---
# A condition takes the end off a range.
model:
  equations: {S: (1-p)*L - b*S*I - m*S, V: p*L - m*V, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)', p: '[0, 1]'}
claim:
  id: requires-end
  says: R0 > 0
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: (1-p)*L/m, V: p*L/m}
    region: []
    requires: [p < 1]
    premises: {}
---
# A condition excludes parameters by having no value there.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
claim:
  id: requires-no-value
  says: b <= 1
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: L/m}
    region: []
    requires: [sqrt(1 - b) >= 0]
    premises:
      there is no disease-free state:
        proof:
          rule: absurd
          formula: sqrt(1 - b)
          by: {rule: hypothesis}
      an admissible point:
        point: {L: '1', b: 1/2, m: '1', g: '1'}
      the claim:
        proof:
          rule: equal
          formula: -sqrt(1 - b)**2
          by: {rule: form}
---
# One block takes the whole size of a population that has others.
model:
  equations: {S: -b*S*I + g*I - v*(K - V), I: b*S*I - g*I, V: v*(K - V)}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {b: '(0, inf)', g: '(0, inf)', v: '(0, inf)', K: '(0, inf)', N_0: '(0, inf)'}
  sizes: {N_0: S + I + V}
claim:
  id: size-overfull
  says: R0 = b*N_0/g
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: N_0, V: K}
    region: []
    premises: {}
---
# Within the total, a hypothesis leaves only a face.
model:
  equations: {S: -b*S*I + g*I, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {b: '(0, inf)', g: '(0, inf)', N_0: '(0, inf)'}
  sizes: {N_0: S + I}
claim:
  id: interior-total
  says: b <= 1
  verdict: holds
  given: [S + b*I <= N_0]
  proof:
    rule: holds
    disease_free: {S: N_0}
    region: [S + I = N_0]
    premises: {}
---
# The witness itself takes the disease-free state away.
model:
  equations: {S: 1 - h - S*I - S, I: S*I - g*I}
  infected: [I]
  new_infections: {I: S*I}
  ranges: {h: '(0, inf)', g: '(0, inf)'}
  values:
    default: {g: '2'}
claim:
  id: no-state-witness
  says: locally_stable(dfe)
  verdict: refuted
  at: default
  witness: {h: '2'}
  proof:
    rule: no-disease-free-state
    disease_free: {}
    region: []
    premises: {}
---
# R0 > 1 with a delay, where one infected compartment drains another.
model:
  equations: {S: 1 - S - b*S*(x + y), x: b*S*x - x + y(t - 1/2) - y, y: b*S*y - y + x}
  infected: [x, y]
  new_infections: {x: b*S*x, y: b*S*y}
  ranges: {b: '(0, inf)'}
  values:
    default: {b: 11/10}
claim:
  id: delay-invasion
  says: locally_stable(dfe)
  verdict: refuted
  at: default
  system: delay
  proof:
    rule: invasion-at-witness
    disease_free: {S: '1'}
    region: []
    premises: {}
---
# A case makes a square look irreducible.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
claim:
  id: spare-quadratic
  says: coefficient(endemic_polynomial(I), X, 1) = -2*((b*L - m*g)/(b*g))*coefficient(endemic_polynomial(I),
    X, 2)
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: L/m}
    region: []
    premises:
      elimination: {equation: 1, x: S_star, p: b*S_star - g, c: I_star, d: '1'}
      cases: (I_star - ((b*L - m*g)/(b*g)))**2 + abs(((b*L - m*g)/(b*g))) - ((b*L - m*g)/(b*g))
      elimination (3): {equation: 0, x: I_star, p: (I_star - ((b*L - m*g)/(b*g)))**2 + abs(((b*L -
          m*g)/(b*g))) - ((b*L - m*g)/(b*g)), c: '1', d: '1'}
      elimination (4): {equation: 0, x: I_star, p: (g*m - b*L) + (b*g)*I_star**1, c: '-1', d: b}
      a case is empty (2):
        names: {I_star: -(g*m - b*L)/(b*g)}
        lemmas: []
        proof:
          rule: absurd
          formula: I_star
          by:
            rule: both
            first: {rule: hypothesis}
            second:
              rule: cases
              of: abs((b*L - g*m)/(b*g))
              cases:
              - option: (b*L - g*m)/(b*g)
                by:
                  rule: fraction
                  variables:
                  - variable: 0
                    formula: b
                    by: {rule: form}
                  - variable: 1
                    formula: g
                    by: {rule: form}
                  - variable: 2
                    formula: m
                    by: {rule: form}
                  - variable: 3
                    formula: L
                    by: {rule: form}
                  equals:
                  - [x0*x3 - x1*x2, 1]
                  - [x0*x1, -1]
                  by:
                    rule: split
                    'on': []
                    by:
                      rule: product
                      times:
                      - of:
                        - ['0', 1]
                        - ['1', -1]
                        by: {rule: form}
                      equals:
                      - of:
                        - ['0', 1]
                        - ['1', -1]
                        by:
                          rule: formula
                          by: {rule: hypothesis}
                    cases: []
              - option: -(b*L - g*m)/(b*g)
                by:
                  rule: fraction
                  variables:
                  - variable: 0
                    formula: b
                    by: {rule: form}
                  - variable: 1
                    formula: g
                    by: {rule: form}
                  - variable: 2
                    formula: m
                    by: {rule: form}
                  - variable: 3
                    formula: L
                    by: {rule: form}
                  equals:
                  - [x0*x3 - x1*x2, 1]
                  - [x0*x1, -1]
                  by:
                    rule: product
                    times: []
                    equals:
                    - of:
                      - [x0*x3 - x1*x2, 1]
                      by:
                        rule: both
                        first:
                          rule: product
                          times:
                          - of:
                            - [x0*x1, -1]
                            by: {rule: form}
                          equals:
                          - of:
                            - [-2*x0*x3 + 2*x1*x2, 1]
                            - [x0*x1, -1]
                            by:
                              rule: formula
                              by: {rule: hypothesis}
                        second:
                          rule: product
                          times:
                          - of:
                            - [x0*x1, -1]
                            by: {rule: form}
                          equals:
                          - of:
                            - [-2*x0*x3 + 2*x1*x2, 1]
                            - [x0*x1, -1]
                            by:
                              rule: formula
                              by: {rule: hypothesis}
                    - of:
                      - [x0*x1, 1]
                      by: {rule: form}
                      power: -1
      it is irreducible:
        names: {}
        point: {L: '1', b: '1', m: '2', g: '1'}
      it is irreducible (2):
        names: {}
        point: {L: '1', b: '1', m: '2', g: '1'}
---
# A cut of the region is a hypothesis on parameters.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - (g - c)*I - c*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)', c: '(0, inf)'}
claim:
  id: cut-on-parameters
  says: endemic(S) >= c/b
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: L/m}
    region: [g - c >= 0]
    premises:
      elimination: {equation: 1, x: S_star, p: (-g) + (b)*S_star**1, c: I_star, d: '1'}
      elimination (2): {equation: 0, x: I_star, p: (g*m - b*L) + (b*g)*I_star**1, c: '-1', d: b}
---
# In a closed population only the infected directions count.
model:
  equations: {S: -b*S*I + g*I - v*(V - K), I: b*S*I - g*I, V: v*(V - K)}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {b: '(0, inf)', g: '(0, inf)', v: '(0, inf)', K: '(0, inf)', A: '(0, inf)'}
  disease_free: {S: A, V: K}
claim:
  id: closed-host-unstable
  says: locally_stable(dfe)
  verdict: refuted
  given: [R0 < 1]
  witness: {b: '1', g: '2', v: '1', K: '1', A: '1'}
  proof:
    rule: unstable-dfe
    disease_free: {S: A, V: K}
    region: []
    premises: {}
---
# The multiplier of a step cancels the true root.
model:
  equations: {S: 1 - b**2*S*I - S, I: b**2*S*I - I}
  infected: [I]
  new_infections: {I: b**2*S*I}
  ranges: {b: '[2, 5]'}
claim:
  id: critical-root
  says: critical(b) = -1
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: '1'}
    region: []
    premises:
      elimination: {equation: 0, x: b, p: b + 1, c: '1', d: 1/(b - 1)}
---
# Without an endemic state, any polynomial is solved by all of them.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
claim:
  id: any-polynomial
  says: coefficient(endemic_polynomial(I), X, 0) = 7*coefficient(endemic_polynomial(I), X, 2)
  given: [R0 < 1]
  verdict: holds
  proof:
    rule: holds
    disease_free: {S: L/m}
    region: []
    premises:
      elimination: {equation: 1, x: S_star, p: b*S_star - g, c: I_star, d: '1'}
      elimination (2): {equation: 0, x: I_star, p: I_star**2 + 7, c: L - m*g/b - g*I_star, d: I_star**2
          + 7}
---
# The disease-free state at the witness is outside the region.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
claim:
  id: dfe-outside
  says: dfe(S) <= 1
  region: [S <= 1]
  verdict: refuted
  proof:
    rule: refuted
    disease_free: {S: L/m}
    region: []
    premises: {}
---
# A number is no formula with the same threshold.
model:
  equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
  infected: [I]
  new_infections: {I: b*S*I}
  ranges: {L: '(0, inf)', b: '(0, inf)', m: '(0, inf)', g: '(0, inf)'}
claim:
  id: number-threshold
  says: R0 = 2
  given: [R0 > 1]
  verdict: same-threshold
  proof:
    rule: same-threshold
    disease_free: {S: L/m}
    region: []
    premises: {}
