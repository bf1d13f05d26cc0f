# Claims of known truth, and changes to their certificates after which the verdict is false.
# `where` is the verdict and, for a statement, the checker's rule. A change sets entries of the
# certificate's `model` or of the `claim`.
infected: [E, I]
parameters: {L: 10, b: 0.03, s: 0.2, g: 0.1, m: 0.02, p: {value: 0.5, range: [0, 1]}}
equations:
  S: L - b*S*I - m*S
  E: b*S*I - (s + m)*E
  I: s*E - (g + m)*I
let:
  Q: b*s*L/(m*(s + m)*(g + m))
claims:
  - {id: r0, says: R0 = Q, where: holds}
  - {id: value, says: R0 = 113.6, at: default, where: holds}
  - {id: wrong-value, says: R0 = 113.7, at: default, where: refuted}
  - {id: wrong-r0, says: R0 = b*L/(m*(g + m)), where: refuted}
  - {id: square, says: R0 = Q^2, where: same-threshold}
  - {id: shifted, says: R0 = (Q + 1)/2, where: same-threshold}
  - {id: state, says: dfe(S) = L/m, where: holds}
  - {id: bound, says: R0 < 2, given: b*L < 2*m*g, where: holds}
  - {id: share, says: p*R0 <= R0, where: holds}
  - {id: wrong-bound, says: R0 < 1, given: b < 1, where: refuted}
  - {id: index, says: "elasticity(R0, g) = -0.83", at: default, where: holds}
  - {id: slope, says: "diff(R0, s) > 0", where: holds}
  - {id: F, says: "matrix(F) = [[0, b*L/m], [s, 0]]", where: same-threshold}
  - {id: V, says: "matrix(V) = [[s + m, 0], [0, g + m]]", where: same-threshold}
  - {id: wrong-F, says: "matrix(F) = [[0, b], [0, 0]]", where: refuted}
  - {id: trace, says: "coefficient(characteristic(dfe), X, 2) = 3*m + s + g", where: holds}
  - {id: level, says: endemic(S) = L/(m*R0), where: holds}
  - {id: wrong-level, says: endemic(S) = L/m, where: refuted}
  - {id: unique, says: unique(endemic), given: R0 > 1, where: holds one-equilibrium}
  - {id: not-unique, says: unique(endemic), given: b < 1, where: refuted no-equilibrium}
  - {id: local-dfe, says: locally_stable(dfe), given: R0 < 1, where: holds threshold-theorem}
  - {id: not-local-dfe, says: locally_stable(dfe), given: b < 1, where: refuted invasion-at-witness}
  - {id: local, says: locally_stable(endemic), given: R0 > 1, where: holds stable-endemic}
  - {id: not-local, says: locally_stable(endemic), given: b < 1, where: refuted no-equilibrium}
  - {id: global-dfe, says: globally_stable(dfe), given: R0 <= 1, where: holds comparison}
  - {id: not-global-dfe, says: globally_stable(dfe), given: b < 1, where: refuted invasion-at-witness}
  - {id: global, says: globally_stable(endemic), given: R0 > 1, where: holds lasalle-by-persistence}
  - {id: not-global, says: globally_stable(endemic), given: b < 1, where: refuted stable-rival}
  - {id: falls, says: "lyapunov(dfe, s*E + (s + m)*I)", given: R0 <= 1, where: holds never-increases}
  - {id: rises, says: "lyapunov(dfe, I)", given: R0 <= 1, where: refuted increases}
false after:
  r0:
    - {model.equations.I: 2*s*E - (g + m)*I}
    - {model.ranges.m: "[0, inf)"}
    - {model.let.Q: b*s*L/(m*(s + m)*g)}
    - {claim.given: [b < 0]}
  value:
    - {model.equations.I: 2*s*E - (g + m)*I}
    - {claim.says: R0 = 113.60}
    - {model.values.default.b: 1/25}
  wrong-value:
    - {claim.says: R0 = 114}
  wrong-r0:
    - {claim.witness: {L: 1, b: 1/2, s: 1, g: 1/10, m: 1/10, p: 1/2}}
    - {claim.says: R0 = Q}
  square:
    - {model.equations.I: 2*s*E - (g + m)*I}
  shifted:
    - {model.equations.I: 2*s*E - (g + m)*I}
  state:
    - {model.equations.S: 2*L - b*S*I - m*S}
    - {model.equations.E: b*S*I - (s + m)*E + L}
  bound:
    - {model.equations.I: 2*s*E - (g + m)*I}
    - {claim.given: [b*L < 3*m*g]}
    - {claim.given: [], claim.proof.requires: [b*L < 2*m*g]}
  share:
    - {model.ranges.p: "[0, 2]"}
    - {claim.says: p*R0 < R0}
  wrong-bound:
    - {claim.witness: {L: 1, b: 2, s: 1, g: 1/10, m: 1/10, p: 1/2}}
    - {claim.witness: {L: 1, b: 1/2, s: 1, g: "-1/20", m: 1/10, p: 1/2}}
    - {claim.witness: {L: 1, b: 1/1000, s: 1, g: 1/10, m: 1/10, p: 1/2}}
  index:
    - {model.equations.I: s*E - (2*g + m)*I}
  slope:
    - {model.equations.E: b*S*I - (s**2 + m)*E}
    - {model.ranges.b: "[0, inf)"}
  F:
    - {model.equations.I: 2*s*E - (g + m)*I}
  V:
    - {model.equations.I: 2*s*E - (g + m)*I}
  wrong-F:
    - {claim.says: "matrix(F) = [[0, b*L/m], [s, 0]]"}
  trace:
    - {model.equations.S: 2*L - b*S*I - 2*m*S}
  level:
    - {model.equations.E: b*S*I - (s + m)*E - E*I}
  wrong-level:
    - {claim.says: endemic(S) = L/(m*Q)}
  unique:
    - {claim.given: []}
  not-unique:
    - {claim.witness: {L: 1, b: 1/2, s: 1, g: 1/10, m: 1/10, p: 1/2}}
  local-dfe:
    - {model.equations.S: m*S - L - b*S*I}
    - {claim.given: []}
  not-local-dfe:
    - {claim.witness: {L: 1, b: 1/1000, s: 1, g: 1/10, m: 1/10, p: 1/2}}
  local:
    - {claim.given: []}
  not-local:
    - {claim.witness: {L: 1, b: 1/2, s: 1, g: 1/10, m: 1/10, p: 1/2}}
  global-dfe:
    - {model.equations.I: s*E - (g + m)*I + I**2}
    - {claim.given: []}
  not-global-dfe:
    - {claim.witness: {L: 1, b: 1/1000, s: 1, g: 1/10, m: 1/10, p: 1/2}}
  global:
    - {claim.given: []}
  not-global:
    - {claim.witness: {L: 1, b: 1/2, s: 1, g: 1/10, m: 1/10, p: 1/2}}
  falls:
    - {claim.given: []}
    - {claim.region: [S >= 0]}
  rises:
    - {claim.witness: {L: 1, b: 1/1000, s: 1, g: 1/10, m: 1/10, p: 1/2, S: 1, E: 100, I: 1}}
    - {claim.says: "lyapunov(dfe, s*E + (s + m)*I)"}
---
infected: [I]
equations:
  S: -b*S*I + g*I
  I: b*S*I - g*I
claims:
  - {id: closed-r0, says: R0 = b*N_0/g, where: holds}
  - {id: closed-level, says: endemic(I) = N_0 - g/b, where: holds}
  - {id: closed-local, says: locally_stable(endemic), given: R0 > 1, where: holds stable-endemic}
  - {id: closed-falls, says: "lyapunov(endemic, (I - endemic(I))^2)", where: holds never-increases}
  - {id: closed-rises, says: "lyapunov(endemic, I)", where: refuted increases}
false after:
  closed-r0:
    - {claim.proof.disease_free.S: 2*N_0, claim.says: R0 = 2*b*N_0/g}
  closed-level:
    - {claim.proof.region: []}
    - {claim.proof.region: [S + I = 2*N_0]}
  closed-local:
    - {claim.given: []}
---
infected: [I]
equations:
  S: r*S*(1 - S/K) - b*S*I
  I: b*S*I - g*I
claims:
  - {id: logistic, says: R0 = b*K/g, where: holds}
false after:
  logistic:
    - {claim.proof.disease_free.S: 0, claim.says: R0 = 0}
---
infected: [I]
parameters: {L: 1, b: 8, g: 1, m: 1, a: 4, r: 6}
equations:
  S: L - b*S*I - m*S + r*I/(1 + a*I)
  I: b*S*I - (g + m)*I - r*I/(1 + a*I)
claims:
  - {id: critical, says: critical(b) = m*(g + m + r)/L, where: holds}
  - {id: backward, says: backward_bifurcation(), at: default, where: holds centre-manifold}
  - {id: forward, says: forward_bifurcation(), given: a*L < m, where: holds centre-manifold}
  - {id: not-forward, says: forward_bifurcation(), where: refuted other-direction}
  - {id: descartes, says: unique(endemic), given: R0 > 1, where: holds one-equilibrium}
  - {id: permanent, says: permanent(), given: R0 > 1, where: holds permanence}
  - {id: rival, says: globally_stable(dfe), given: R0 < 1, where: refuted rival-equilibrium}
  - id: quadratic
    says: endemic_polynomial(I) = b*a*(g + m)*X^2 + (b*(g + m) + m*a*(g + m) - a*b*L)*X + m*(g + m + r) - b*L
    where: holds
  - id: ratio
    says: coefficient(endemic_polynomial(I), X, 0)*b*a*(g + m) = (m*(g + m + r) - b*L)*coefficient(endemic_polynomial(I), X, 2)
    where: holds
false after:
  critical:
    - {model.equations.S: 2*L - b*S*I - m*S, claim.proof.disease_free.S: 2*L/m}
  backward:
    - {model.values.default.a: 1/100}
    - {claim.says: forward_bifurcation()}
  forward:
    - {claim.given: []}
  not-forward:
    - {claim.witness: {L: 1, b: 8, g: 1, m: 1, a: 1/100, r: 6}}
    - {claim.witness: {L: 1, b: 9, g: 1, m: 1, a: 4, r: 6}, claim.given: [a < 1]}
  descartes:
    - {claim.given: [R0 > 9/10]}
  permanent:
    - {claim.given: [R0 > 9/10]}
    - {claim.region: [I <= 0]}
  rival:
    - {claim.witness: {L: 1, b: 1, g: 1, m: 1, a: 4, r: 6}}
  quadratic:
    - {claim.says: endemic_polynomial(I) = 0*X}
    - {claim.says: endemic_polynomial(I) = X^2 - 1}
  ratio:
    - {claim.says: "coefficient(endemic_polynomial(I), X, 2) = b*a*(g + m)"}
---
infected: [I]
parameters: {L: 1, b: 15/2, g: 1, m: 1, a: 40, r: 6}
equations:
  S: L - b*S*I - m*S + r*I/(1 + a*I)
  I: b*S*I - (g + m)*I - r*I/(1 + a*I)
claims:
  - {id: two, says: unique(endemic), at: default, where: refuted two-equilibria}
  - {id: saddle, says: locally_stable(endemic), at: default, where: refuted unstable-endemic}
false after:
  two:
    - {model.values.default.b: 9}
  saddle:
    - {model.values.default.b: 9}
---
infected: [I, J]
equations:
  S: L - b*S*I - c*S*J - m*S
  I: b*S*I - g*I
  J: c*S*J - h*J
claims:
  - {id: exclusion, says: endemic(I)*endemic(J) = 0, given: b*h > c*g, where: holds}
false after:
  exclusion:
    - {claim.given: [b*h >= c*g]}
    - {claim.says: endemic(J) = 0}
---
infected: [I, W]
equations:
  S: L - b*S*W/(k + W) - m*S
  I: b*S*W/(k + W) - g*I
  W: p*I - d*W
claims:
  - {id: saturating, says: globally_stable(endemic), given: R0 > 1, where: holds lasalle-by-persistence}
  - {id: null-vector, says: right_eigenvector(W)*d = right_eigenvector(I)*p, where: holds}
false after:
  saturating:
    - {claim.given: [R0 > 1/2]}
    - {claim.proof.lyapunov.weights.W: 0}
  null-vector:
    - {claim.says: right_eigenvector(W) = p/d}
---
infected: [I]
equations:
  S: L - b*S*I - m*S
  I: b*S*I - g*I
  C: g*I
claims:
  - {id: counter, says: permanent(), given: R0 > 1, where: refuted only-gains}
false after:
  counter:
    - {model.equations.C: g*I - C}
---
infected: [I]
let: {W: S - endemic(S)*log(S) + I - endemic(I)*log(I)}
equations:
  S: L - b*S*I - m*S
  I: b*S*I - g*I
claims:
  - {id: terms, says: "lyapunov(endemic, W)", where: holds volterra-terms}
  - {id: slope-of-state, says: "diff(endemic(S), g) = 1/b", where: holds}
false after:
  terms:
    - {model.let.W: S - endemic(S)*log(S) + 2*I - 2*endemic(I)*log(I)}
  slope-of-state:
    - {claim.says: "diff(endemic(S), g) = 0", claim.given: [g = 1]}
---
infected: [I]
equations:
  S: r*S*(1 - S/K) - b*S*I
  I: b*S*I - g*I
claims:
  - {id: crowded, says: globally_stable(endemic), given: R0 > 1, where: holds lasalle}
false after:
  crowded:
    - {claim.given: []}
---
infected: [I]
parameters: {m: {range: "(0, 1)"}}
equations:
  I: b*(1 - m*I)*(1 - I)*I - g*I
claims:
  - {id: line, says: globally_stable(endemic), given: R0 > 1, where: holds phase-line}
false after:
  line:
    - {claim.given: []}
---
infected: [I]
parameters: {r: 1, K: 1, h: 1, b: 1, g: 1}
equations:
  S: r*S*(1 - S/K) - h - b*S*I
  I: b*S*I - g*I
claims:
  - {id: harvested, says: locally_stable(dfe), at: default, where: refuted no-disease-free-state}
false after:
  harvested:
    - {model.values.default.h: 3/16}
---
infected: [I]
equations:
  S: L - b*S*I(t - tau) - m*S
  I: b*S*I(t - tau) - g*I
claims:
  - {id: delay-r0, says: R0 = b*L/(m*g), where: holds}
  - {id: cooperative, says: locally_stable(dfe), given: R0 < 1, where: holds threshold-theorem}
  - {id: no-crossing, says: locally_stable(endemic), given: R0 > 1, where: holds stable-endemic}
false after:
  delay-r0:
    - {model.equations.I: b*S*I(t - tau) - g*I(t - 2*tau)}
    - {model.ranges.tau: "(-inf, inf)"}
  cooperative:
    - {model.equations.I: b*S*I - g*I(t - tau)}
    - {model.equations.S: L - b*S*I - m*S(t - tau)}
  no-crossing:
    - {model.equations.S: L - b*S*I(t - tau) - m*S(t - tau)}
---
infected: [I]
equations:
  S: L - b*S*I - m*S
  I: b*S*I - m*I - r*I(t - tau)
claims:
  - {id: dominated, says: locally_stable(dfe), given: b*L/m + r < m, where: holds stable-linearisation}
  - {id: overshoot, says: locally_stable(dfe), given: b*L < m*(m + r), where: refuted unstable-dfe}
false after:
  dominated:
    - {claim.given: [b*L/m < m + r]}
  overshoot:
    - {claim.witness: {L: 1, b: 1, m: 1, r: 1, tau: 3/2}}
---
infected: [I]
equations:
  S: L - b*S*integral(s*exp(-a*s)*I(t - s), s, 0, inf) - m*S
  I: b*S*integral(s*exp(-a*s)*I(t - s), s, 0, inf) - g*I
claims:
  - {id: kernel, says: R0 = b*L/(m*g*a^2), where: holds}
false after:
  kernel:
    - {model.ranges.a: "(-inf, 0)"}
    - {claim.says: R0 = b*L/(m*g*a)}
---
infected: [I]
parameters: {g: {range: "(0, 1]"}}
map:
  I: I + b*I*(1 - I) - g*I
claims:
  - {id: jury, says: locally_stable(endemic), given: [b > g, b < 2 + g], where: holds stable-endemic}
  - {id: flip, says: locally_stable(endemic), given: b > g, where: refuted unstable-endemic}
  - {id: positive-map, says: locally_stable(dfe), given: R0 < 1, where: holds threshold-theorem}
false after:
  jury:
    - {claim.given: [b > g, b < 3 + g]}
  flip:
    - {claim.witness: {b: 2, g: 1/2}}
  positive-map:
    - {model.ranges.g: "(0, 4]"}
    - {model.map.I: 3*b*I*(1 - I) - g*I}
---
infected: [I]
scheme: nonstandard
flows:
  - -> S: L
  - S -> I: b*S*I
  - S ->: m*S
  - I ->: g*I
claims:
  - {id: scheme, says: nonstandard_scheme(), where: holds losses-at-the-new-time}
false after:
  scheme:
    - {model.map.S: L - b*S*I - m*S(t + 1)}
---
infected: [I]
initial: {S: 999, I: 1}
equations:
  S: -b*S*I
  I: b*S*I - b*S(t - tau)*I(t - tau)
  R: b*S(t - tau)*I(t - tau)
claims:
  - {id: stay, says: R0 = b*N_0*tau, where: holds}
false after:
  stay:
    - {model.equations.I: b*S*I - b*S(t - 2*tau)*I(t - 2*tau)}
    - {claim.says: R0 = 1}
---
infected: [I]
parameters: {L: 1, m: 0.1, g: 0.9, b: 0.2, a: 10, d_S: 100, d_I: 1}
diffusion: {S: d_S, I: d_I}
equations:
  S: L - b*S*I*(1 + a*I) - m*S
  I: b*S*I*(1 + a*I) - (g + m)*I
claims:
  - {id: turing, says: locally_stable(endemic), at: default, where: refuted unstable-endemic}
  - {id: even, says: locally_stable(endemic), at: default, system: ode, where: holds stable-endemic}
false after:
  turing:
    - {model.values.default.d_S: 1}
  even:
    - {claim.system: diffusion}
---
infected: [I]
diffusion: {S: d_S, I: d_I}
equations:
  S: L - b*S*I - m*S
  I: b*S*I - g*I
claims:
  - {id: modes, says: locally_stable(endemic), given: R0 > 1, where: holds stable-endemic}
  - {id: functional, says: globally_stable(endemic), given: R0 > 1, where: holds lasalle-by-persistence}
  - {id: functional-dfe, says: globally_stable(dfe), given: R0 <= 1, where: holds lasalle-without-infection}
false after:
  modes:
    - {model.ranges.d_I: "(-inf, inf)"}
  functional:
    - {model.ranges.d_I: "(-inf, inf)"}
  functional-dfe:
    - {claim.given: [R0 <= 2]}
---
infected: [i_k]
classes: {index: k, from: 1, to: 20, p: k^-3}
disease_free: {s_k: 1}
parameters: {b: 0.1, g: 1}
flows:
  - s_k -> i_k: b*k*s_k*mean(k*i_k)/mean(k)
  - i_k -> s_k: g*i_k
claims:
  - {id: moments, says: R0 = b*mean(k^2)/(g*mean(k)), where: holds}
  - {id: network-value, says: R0 = 0.225, at: default, where: holds}
  - {id: mean-degree, says: R0 = b*mean(k)/g, where: refuted}
  - {id: network-dfe, says: globally_stable(dfe), given: R0 <= 1, where: holds comparison}
  - {id: network-unique, says: unique(endemic), given: R0 > 1, where: holds self-consistency}
false after:
  moments:
    - {claim.says: R0 = b*mean(k)/g}
  network-value:
    - {model.classes.distribution.2: 1}
  mean-degree:
    - {claim.network: {3: 1}}
    - {claim.network: {1: 2, 3: "-1"}}
  network-dfe:
    - {claim.given: [b*mean(k) <= g]}
  network-unique:
    - {claim.given: [R0 > 1/2]}
---
infected: [I]
functions: {f(I): {}}
equations:
  S: L - f(I)*S*I - m*S
  I: f(I)*S*I - g*I
claims:
  - {id: open, says: R0 = f(0)*L/(m*g), where: holds}
  - {id: filled, says: R0 = c*L/(m*g), with: {f(I): c/(1 + I)}, where: holds}
false after:
  open:
    - {claim.says: R0 = f(1)*L/(m*g)}
  filled:
    - {claim.with: {f(I): c/(2 + I)}}
