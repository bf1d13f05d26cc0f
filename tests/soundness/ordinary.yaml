# Claims whose truth is known by a short argument. Each document is a model file, and `where`
# holds the right verdict. "open" is for what symdyn need not decide: "open, true" must not be
# refuted and "open, false" must not hold.
---
name: thresholds
infected: [I]
parameters: {Lambda: 10, beta: 0.003, gamma: 0.25, mu: 0.02}
equations:
  S: Lambda - beta*S*I - mu*S
  I: beta*S*I - (gamma + mu)*I
  R: gamma*I - mu*R
let: {r: beta*Lambda/(mu*(gamma + mu))}
scenarios:
  critical: {beta: 0.00054}
claims:
  - {id: local-below, says: locally_stable(dfe), given: R0 < 1, where: holds}
  - {id: local-at-most, says: locally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: local-at-one, says: locally_stable(dfe), given: R0 = 1, where: holds}
  - {id: local-always, says: locally_stable(dfe), where: refuted}
  - {id: local-nearly, says: locally_stable(dfe), given: R0 < 1.000001, where: refuted}
  - {id: local-critical, says: locally_stable(dfe), at: critical, where: holds}
  - {id: global-at-one, says: globally_stable(dfe), given: R0 = 1, where: holds}
  - {id: global-own-name, says: globally_stable(dfe), given: 1 >= r, where: holds}
  - {id: global-by-critical, says: globally_stable(dfe), given: beta < critical(beta), where: holds}
  - {id: global-critical, says: globally_stable(dfe), at: critical, where: holds}
  - {id: global-default, says: globally_stable(dfe), at: default, where: refuted}
  - {id: endemic-at-least, says: locally_stable(endemic), given: R0 >= 1, where: refuted}
  - {id: endemic-always, says: globally_stable(endemic), where: refuted}
  - {id: endemic-critical, says: locally_stable(endemic), at: critical, where: refuted}
  - {id: endemic-default, says: globally_stable(endemic), at: default, where: holds}
  - {id: endemic-own-name, says: globally_stable(endemic), given: r > 2, where: holds}
  - {id: unique, says: unique(endemic), given: R0 > 1, where: holds}
  - {id: permanent, says: permanent(), given: R0 > 1, where: holds}
  - {id: permanent-below, says: permanent(), given: R0 < 1, where: refuted}
  - {id: contradiction, says: locally_stable(dfe), given: [R0 > 2, R0 < 1], where: undecided}
  - {id: contradiction-value, says: R0 = 7, at: default, given: R0 < 1, where: undecided}
  - {id: absent, says: endemic(I) = 5, given: R0 < 1, where: undecided}
  - {id: forward, says: forward_bifurcation(), where: holds}
  - {id: backward, says: backward_bifurcation(), where: refuted}
  - {id: backward-default, says: backward_bifurcation(), at: default, where: refuted}
  - {id: chain-of-square, says: R0 = r^2 = r*r, where: same-threshold}
  - {id: square-by-dfe, says: R0 = (beta*dfe(S)/(gamma + mu))^2, where: same-threshold}
  - {id: reversed, says: r^2 = R0, where: same-threshold}
  - {id: inverse, says: R0 = 1/r, where: refuted}
  - {id: mean-with-one, says: R0 = (r + 1)/2, where: same-threshold}
  - {id: tiny-factor, says: R0 = r*(1 + 10^-30), where: refuted}
  - {id: tiny-term, says: R0 = r + 10^-40*gamma, where: refuted}
  - {id: touches-one, says: R0 = 1 + (r - 1)*(r - 3)^2, where: refuted}
  - {id: constant-above, says: R0 = 2, given: beta*Lambda > 2*mu*(gamma + mu), where: "open, false"}
  - {id: thin, says: (beta - 2*gamma)^2 > 0, where: refuted}
  - {id: irrational, says: beta < 1, given: beta^3 = 2, where: undecided}
  - {id: sizes, says: abs(R0 - 1) = abs(mu - mu*r)/mu, where: holds}
  - {id: size-and-sign, says: abs(R0 - 1) = r - 1, where: refuted}
  - {id: far, says: R0 < 10^9, where: refuted}
  - {id: very-far, says: R0 < 10^60, where: "open, false"}
  - {id: no-value, says: sqrt(-beta) > 0, where: undecided}
  - {id: partly-defined, says: sqrt(R0 - 1) >= 0, where: undecided}
  - {id: defined, says: sqrt(R0 - 1) >= 0, given: R0 > 1, where: holds}
  - {id: pole, says: R0 = 1/(r - beta*dfe(S)/(gamma + mu)), where: undecided}
  - {id: huge-power, says: R0 < (1 + beta + gamma + mu + Lambda)^900, where: "open, false"}
  - {id: boundary, says: S + I > 0, where: refuted}
  - {id: total, says: S + I + R <= Lambda/mu, where: holds}
  - {id: stranger, says: R0 = beta*Lambda/(mu*K_1), where: undecided}
  - {id: digits, says: R0 = 5.56, at: default, where: holds}
  - {id: digits-cut, says: R0 = 5.55, at: default, where: refuted}
  - {id: digits-zero, says: R0 = 5.560, at: default, where: refuted}
  - {id: digits-exponent, says: R0 = 55.6e-1, at: default, where: holds}
  - {id: digits-times, says: R0 = 0.556*10^1, at: default, where: holds}
  - {id: digits-reversed, says: 5.56 = R0, at: default, where: holds}
  - {id: digits-own-name, says: r = 5.56, at: default, where: holds}
  - {id: digits-chain, says: R0 = r = 5.56, at: default, where: holds}
  - {id: digits-then-bound, says: R0 = 5.56 > 1, at: default, where: holds}
  - {id: digits-negative, says: "elasticity(R0, gamma) = -0.93", at: default, where: holds}
  - {id: digits-matrix, says: "matrix(K) = [[5.56]]", at: default, where: holds}
  - {id: digits-matrix-wrong, says: "matrix(K) = [[5.57]]", at: default, where: refuted}
  - {id: digits-endemic, says: endemic(I) = 30.37, at: default, where: holds}
  - {id: fraction, says: R0 = 139/25, at: default, where: refuted}
  - {id: decimal-for-all, says: R0 = 5.56, where: refuted}
  - {id: linear, says: "lyapunov(dfe, I)", given: R0 <= 1, where: holds}
  - {id: linear-always, says: "lyapunov(dfe, I)", where: refuted}
  - {id: linear-outside, says: "lyapunov(dfe, I)", given: R0 <= 1, region: [S >= 0], where: refuted}
  - {id: volterra-free, says: "lyapunov(dfe, S - dfe(S)*ln(S) + I)", given: R0 <= 1, where: holds}
  - {id: volterra, says: "lyapunov(endemic, S - S^*·ln(S) + I - I^*·ln(I))", where: holds}
  - {id: volterra-written-out, says: "lyapunov(endemic, S - (gamma + mu)/beta*ln(S) + I - mu*(r - 1)/beta*ln(I))", where: holds}
  - {id: volterra-weight, says: "lyapunov(endemic, S - S^*·ln(S) + 1.001*(I - I^*·ln(I)))", where: refuted}
  - {id: volterra-with-r, says: "lyapunov(endemic, S - S^*·ln(S) + I - I^*·ln(I) + R - R^*·ln(R))", where: refuted}
  - {id: neither, says: "lyapunov(S, I)", where: undecided}
  - {id: small-region, says: globally_stable(dfe), given: R0 < 1, region: [S + I + R <= Lambda/(2*mu)], where: "open, false"}
  - {id: empty-region, says: globally_stable(dfe), given: R0 < 1, region: [S < 0], where: undecided}
---
name: edges
infected: [I]
parameters:
  p: {value: 1, range: [0, 1], zero: true}
  w: {value: 0, zero: true}
  Lambda: 1
  beta: 3
  gamma: 1
  mu: 1
equations:
  S: (1 - p)*Lambda - beta*S*I - mu*S + w*R
  I: beta*S*I - (gamma + mu)*I
  R: p*Lambda + gamma*I - (mu + w)*R
claims:
  - {id: positive, says: R0 > 0, where: refuted}
  - {id: not-negative, says: R0 >= 0, where: holds}
  - {id: on-edge, says: locally_stable(dfe), given: [p = 1, w = 0], where: holds}
  - {id: on-edge-false, says: locally_stable(dfe), given: [p = 0, w = 0], where: refuted}
  - {id: falls, says: "diff(R0, p) < 0", where: holds}
  - {id: rises, says: "diff(R0, w) > 0", where: refuted}
  - {id: value, says: R0 = 0, at: default, where: holds}
  - {id: slope, says: "diff(R0, p) = -1.5", at: default, where: holds}
  - {id: stable, says: globally_stable(dfe), at: default, where: holds}
  - {id: endemic, says: locally_stable(endemic), given: R0 > 1, where: holds}
  - {id: global, says: globally_stable(dfe), given: [R0 <= 1, w = 0], where: holds}
  - {id: endemic-none, says: locally_stable(endemic), at: default, where: refuted}
---
name: share-without-range
infected: [I, A]
equations:
  S: L - b*S*(I + e*A) - m*S
  I: p*b*S*(I + e*A) - (g + m)*I
  A: (1 - p)*b*S*(I + e*A) - (h + m)*A
claims:
  - {id: r0, says: R0 = b*L/m*(p/(g + m) + (1 - p)*e/(h + m)), where: holds}
  - {id: occupied, says: endemic(A) > 0, where: refuted}
  - {id: free, says: globally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: endemic, says: globally_stable(endemic), given: R0 > 1, where: holds}
  - {id: permanent, says: permanent(), given: R0 > 1, where: "open, false"}
  - {id: trend, says: "diff(R0, p) > 0", where: refuted}
---
name: real-parameter
infected: [I]
parameters: {c: {range: [-inf, inf]}, n: {range: [-1, 0]}}
equations:
  S: L - b*exp(c)*S*I - m*S
  I: b*exp(c)*S*I - (g*(2 + n) + m)*I
claims:
  - {id: rises, says: "diff(R0, c) > 0", where: holds}
  - {id: elasticity, says: "elasticity(R0, c) > 0", where: refuted}
  - {id: bound, says: R0 >= b*L/(m*(2*g + m)), where: refuted}
  - {id: bound-given, says: R0 >= b*L/(m*(2*g + m)), given: c >= 0, where: holds}
  - {id: endemic, says: globally_stable(endemic), given: R0 > 1, where: holds}
---
name: two-strains
infected: [I, J]
equations:
  S: L - a*S*I - b*S*J - m*S
  I: a*S*I - (g + m)*I
  J: b*S*J - (h + m)*J
let: {R_a: a*L/(m*(g + m)), R_b: b*L/(m*(h + m))}
claims:
  - {id: sum, says: R0 = R_a + R_b, where: refuted}
  - {id: squares, says: "R0 = max(R_a^2, R_b)", where: same-threshold}
  - {id: by-abs, says: R0 = (R_a + R_b + abs(R_a - R_b))/2, where: holds}
  - {id: first, says: R0 = R_a, given: R_a > R_b, where: holds}
  - {id: free, says: globally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: free-by-one, says: locally_stable(dfe), given: R_a < 1, where: refuted}
  - {id: endemic, says: locally_stable(endemic), given: R0 > 1, where: refuted}
  - {id: winner, says: locally_stable(endemic), given: [R_a > 1, R_b < 1], where: holds}
  - {id: winner-global, says: globally_stable(endemic), given: [R_a > 1, R_b < 1], where: "open, true"}
  - {id: unique, says: unique(endemic), given: R0 > 1, where: refuted}
  - {id: hosts, says: endemic(S) = (g + m)/a, where: refuted}
---
name: logistic-hosts
infected: [I]
equations:
  S: r*S*(1 - S/K) - b*S*I
  I: b*S*I - g*I
  R: g*I - m*R
claims:
  - {id: local, says: locally_stable(dfe), given: R0 < 1, where: holds}
  - {id: extinct-hosts, says: globally_stable(dfe), given: R0 < 1, where: refuted}
  - {id: endemic, says: globally_stable(endemic), given: R0 > 1, where: holds}
  - {id: endemic-local, says: locally_stable(endemic), given: R0 > 1, where: holds}
---
name: enrichment
infected: [I]
equations:
  S: r*S*(1 - S/K) - b*S*I/(1 + a*S)
  I: b*S*I/(1 + a*S) - g*I
claims:
  - {id: local, says: locally_stable(endemic), given: R0 > 1, where: refuted}
  - {id: global, says: globally_stable(endemic), given: R0 > 1, where: refuted}
  - {id: poor, says: locally_stable(endemic), given: [R0 > 1, a*K < 1], where: holds}
---
name: closed-with-counter
infected: [I]
compartments: [S, I, R, C]
flows:
  - S -> I: b*S*I/(S + I + R)
  - I -> R: g*I
  - R -> S: w*R
  - -> C: b*S*I/(S + I + R)
claims:
  - {id: free, says: globally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: free-at-one, says: locally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: endemic, says: globally_stable(endemic), given: R0 > 1, where: holds}
  - {id: local, says: locally_stable(endemic), given: R0 > 1, where: holds}
  - {id: hosts, says: endemic(S) = N_0/R0, where: holds}
  - {id: counter, says: endemic(C) = 0, where: undecided}
---
name: closed-sir
infected: [I]
flows:
  - S -> I: b*S*I
  - I -> R: g*I
claims:
  - {id: local, says: locally_stable(dfe), given: R0 < 1, where: holds}
  - {id: global, says: globally_stable(dfe), given: R0 < 1, where: refuted}
  - {id: endemic, says: locally_stable(endemic), given: R0 > 1, where: refuted}
  - {id: formula, says: endemic(I) = 1, where: undecided}
---
name: standard-incidence-with-deaths
infected: [I]
let: {N: S + I + R}
equations:
  S: L - b*S*I/N - m*S
  I: b*S*I/N - (g + m + d)*I
  R: g*I - m*R
claims:
  - {id: free, says: globally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: local, says: locally_stable(endemic), given: R0 > 1, where: holds}
  - {id: global, says: globally_stable(endemic), given: R0 > 1, where: "open, true"}
  - {id: share, says: endemic(S/N) = 1/R0, where: holds}
  - {id: full, says: endemic(N) = L/m, where: refuted}
  - {id: forward, says: forward_bifurcation(), where: holds}
---
name: limited-treatment
infected: [I]
equations:
  S: L - b*S*I - m*S
  I: b*S*I - (g + m)*I - min(r*I, c)
claims:
  - {id: r0, says: R0 = b*L/(m*(g + m + r)), where: holds}
  - {id: local, says: locally_stable(dfe), given: R0 < 1, where: holds}
  - {id: global, says: globally_stable(dfe), given: R0 < 1, where: refuted}
  - {id: unique, says: unique(endemic), given: R0 > 1, where: refuted}
  - {id: forward, says: forward_bifurcation(), where: holds}
  - {id: endemic, says: locally_stable(endemic), given: R0 > 1, where: refuted}
---
name: saturated-treatment
infected: [I]
equations:
  S: L - b*S*I - m*S
  I: b*S*I - (g + m)*I - r*I/(1 + a*I)
let: {edge: b*(g + m + r)/(m*r)}
claims:
  - {id: global, says: globally_stable(dfe), given: R0 < 1, where: refuted}
  - {id: narrow-window, says: globally_stable(dfe), given: [R0 < 1, a < 1.01*edge], where: refuted}
  - {id: no-window, says: globally_stable(dfe), given: [R0 < 1, a < edge], where: "open, true"}
  - {id: at-one, says: locally_stable(dfe), given: R0 <= 1, where: refuted}
  - {id: backward, says: backward_bifurcation(), given: a > edge, where: holds}
  - {id: backward-nearly, says: backward_bifurcation(), given: a > 0.9999*edge, where: refuted}
  - {id: forward, says: forward_bifurcation(), given: a < edge, where: holds}
  - {id: degenerate, says: backward_bifurcation(), given: a >= edge, where: undecided}
  - {id: unique, says: unique(endemic), given: R0 > 1, where: holds}
---
name: non-monotone-incidence
infected: [I]
equations:
  S: L - b*S*I/(1 + a*I^2) - m*S + w*R
  I: b*S*I/(1 + a*I^2) - (g + m)*I
  R: g*I - (m + w)*R
claims:
  - {id: free, says: globally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: unique, says: unique(endemic), given: R0 > 1, where: holds}
  - {id: local, says: locally_stable(endemic), given: R0 > 1, where: holds}
  - {id: global, says: globally_stable(endemic), given: R0 > 1, where: holds}
---
name: convex-incidence
infected: [I]
equations:
  S: L - b*S*I*(1 + v*I) - m*S
  I: b*S*I*(1 + v*I) - (g + m)*I
claims:
  - {id: free, says: globally_stable(dfe), given: R0 < 1, where: refuted}
  - {id: function, says: "lyapunov(dfe, I)", given: R0 < 1, where: refuted}
  - {id: endemic, says: globally_stable(endemic), given: R0 > 1, where: refuted}
---
name: two-groups
infected: [I, J]
equations:
  S: L - S*(a*I + b*J) - m*S
  I: S*(a*I + b*J) - g*I
  T: M - T*(c*I + d*J) - m*T
  J: T*(c*I + d*J) - h*J
let: {A: a*L/(m*g), B: b*L/(m*h), C: c*M/(m*g), D: d*M/(m*h)}
claims:
  - {id: radical, says: R0 = (A + D + sqrt((A - D)^2 + 4*B*C))/2, where: holds}
  - {id: radical-other-form, says: R0 = (A + D)/2 + sqrt((A + D)^2/4 - A*D + B*C), where: holds}
  - {id: radical-wrong, says: R0 = (A + D + sqrt((A + D)^2 + 4*B*C))/2, where: refuted}
  - {id: radical-nearly, says: R0 = (1 + 10^-25)*(A + D + sqrt((A - D)^2 + 4*B*C))/2, where: refuted}
  - {id: determinant, says: R0 = A + D - A*D + B*C, where: refuted}
  - {id: type, says: R0 = A + B*C/(1 - D), given: D < 1, where: same-threshold}
  - {id: type-always, says: R0 = A + B*C/(1 - D), where: refuted}
  - {id: forward, says: forward_bifurcation(), where: holds}
  - {id: free, says: locally_stable(dfe), given: [A + D - A*D + B*C < 1, A < 1], where: holds}
  - {id: free-by-determinant, says: locally_stable(dfe), given: A + D - A*D + B*C < 1, where: refuted}
  - {id: endemic, says: locally_stable(endemic), given: R0 > 1, where: holds}
  - {id: unique, says: unique(endemic), given: R0 > 1, where: holds}
  - {id: none-below, says: locally_stable(endemic), where: refuted}
---
name: shedding
infected: [I, W]
equations:
  S: L - S*(a*I + b*W) - m*S
  I: S*(a*I + b*W) - g*I
  W: x*I - d*W
let: {A: a*L/(m*g), B: b*x*L/(m*g*d)}
claims:
  - {id: shedding-as-new, says: R0 = (A + sqrt(A^2 + 4*B))/2, where: same-threshold}
  - {id: look-alike, says: R0 = (A + sqrt(A^2 + 2*B))/2, where: refuted}
  - {id: sum-of-roots, says: R0 = A + sqrt(B), where: refuted}
  - {id: root, says: R0 = sqrt(A + B), where: same-threshold}
  - {id: by-water, says: R0 = B/(1 - A), given: A < 1, where: same-threshold}
---
name: own-names
infected: [T_star, X]
equations:
  T: a_1 - K_1*T*X - mode*T
  T_star: K_1*T*X - (D_1 + omega)*T_star
  X: N_0*T_star - (S_star + phi)*X
claims:
  - {id: r0, says: R0 = K_1*a_1*N_0/(mode*(D_1 + omega)*(S_star + phi)), where: holds}
  - {id: hosts, says: endemic(T) = a_1/(mode*R0), where: holds}
  - {id: not-the-star, says: endemic(T) = endemic(T_star), where: refuted}
  - {id: local, says: locally_stable(endemic), given: R0 > 1, where: holds}
  - {id: global, says: globally_stable(endemic), given: R0 > 1, where: holds}
  - {id: function, says: "lyapunov(endemic, T - endemic(T)*ln(T) + T_star - endemic(T_star)*ln(T_star) + (D_1 + omega)/N_0*(X - endemic(X)*ln(X)))", where: holds}
  - {id: function-wrong, says: "lyapunov(endemic, T - endemic(T)*ln(T) + T_star - endemic(T_star)*ln(T_star))", where: refuted}
---
name: any-incidence
infected: [I]
functions: {f(I): }
equations:
  S: L - S*f(I) - m*S
  I: S*f(I) - (g + m)*I
claims:
  - {id: local, says: locally_stable(dfe), given: R0 < 1, where: holds}
  - {id: local-always, says: locally_stable(dfe), where: refuted}
  - {id: global, says: globally_stable(dfe), given: R0 < 1, where: refuted}
  - {id: global-saturated, says: globally_stable(dfe), given: R0 <= 1, with: {f(I): b*I/(1 + a*I)}, where: holds}
  - {id: endemic-saturated, says: globally_stable(endemic), given: R0 > 1, with: {f(I): b*I/(1 + a*I)}, where: holds}
  - {id: endemic, says: locally_stable(endemic), given: R0 > 1, where: "open, false"}
---
name: vaccination-in-open-seir
infected: [E, I]
equations:
  S: L - b*S*I - (m + v)*S
  V: v*S - e*b*V*I - m*V
  E: b*(S + e*V)*I - (k + m)*E
  I: k*E - (g + m + d)*I
  R: g*I - m*R
claims:
  - {id: free, says: globally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: forward, says: forward_bifurcation(), where: holds}
  - {id: local, says: locally_stable(endemic), given: R0 > 1, where: holds}
  - {id: global, says: globally_stable(endemic), given: R0 > 1, where: holds}
  - {id: helps, says: "diff(R0, v) < 0", where: refuted}
  - {id: helps-if-leaky, says: "diff(R0, v) < 0", given: e < 1, where: holds}
---
name: seasons
infected: [I]
equations:
  S: L - b*(2 + sin(t))*S*I - m*S
  I: b*(2 + sin(t))*S*I - g*I
claims:
  - {id: function, says: "lyapunov(dfe, I)", where: undecided}
  - {id: stable, says: locally_stable(dfe), where: undecided}
---
name: waning-with-deaths
infected: [I]
let: {N: S + I + R}
equations:
  S: L - b*S*I - mu*S + w*R
  I: b*S*I - (g + mu + d)*I
  R: g*I - (mu + w)*R
claims:
  - {id: global, says: globally_stable(endemic), given: R0 > 1, where: holds}
  - {id: squares, says: "lyapunov(endemic, (N - endemic(N))^2/2 + d/b*(I - endemic(I)*ln(I)) + d/(2*g)*(R - endemic(R))^2)", where: holds}
  - {id: squares-wrong, says: "lyapunov(endemic, (N - endemic(N))^2/2 + d/b*(I - endemic(I)*ln(I)))", where: refuted}
  - {id: total-at-rest, says: R0 = b*N/(g + mu + d), where: holds}
  - {id: hosts-at-rest, says: "matrix(F) = [[b*S]]", where: holds}
  - {id: in-turn, says: endemic(R) = g*I/(mu + w), where: holds}
  - {id: any-state, says: "coefficient(characteristic(I), X, 0) = g + mu + d - b*S", where: holds}
  - {id: bare-word, says: dfe = endemic, where: undecided}
  - {id: none-in-region, says: globally_stable(endemic), given: R0 < 1, region: [S <= L/mu], where: refuted}
---
name: births-may-stop
infected: [I]
parameters: {mu: {zero: true}, d: {zero: true}}
equations:
  S: mu - b*S*I - mu*S
  I: b*S*I - (g + mu + d)*I
  R: g*I - mu*R
claims:
  - {id: r0, says: R0 = b/(g + mu + d), where: refuted}   # at mu = 0 any size is at rest
  - {id: endemic, says: locally_stable(endemic), given: R0 > 1, where: refuted}
  - {id: with-births, says: globally_stable(endemic), given: [R0 > 1, mu > 0], where: holds}
  - {id: free, says: globally_stable(dfe), given: R0 < 1, where: refuted}
  - {id: forward, says: forward_bifurcation(), where: "open, false"}
---
name: allee
infected: [I]
equations:
  S: r*S*(S - A)*(A + K - S) - b*S*I
  I: b*S*I - g*I
claims:
  - {id: free, says: globally_stable(dfe), given: R0 < 1, where: refuted}
  - {id: free-local, says: locally_stable(dfe), given: R0 < 1, where: holds}
  - {id: endemic, says: globally_stable(endemic), given: R0 > 1, where: refuted}
  - {id: unique, says: unique(endemic), given: R0 > 1, where: refuted}
  - {id: permanent, says: permanent(), given: R0 > 1, where: refuted}
---
name: unbounded-hosts
infected: [I]
equations:
  S: r*S - b*S*I
  I: b*S*I - g*I
claims:
  - {id: free, says: globally_stable(dfe), given: R0 < 1, where: "open, false"}
  - {id: centre, says: locally_stable(endemic), where: "open, false"}
  - {id: global, says: globally_stable(endemic), where: "open, false"}
  - {id: first-integral, says: "lyapunov(endemic, S - endemic(S)*ln(S) + I - endemic(I)*ln(I))", where: holds}
  - {id: free-local, says: locally_stable(dfe), given: R0 < 1, where: "open, false"}
---
name: no-linear-part
infected: [I]
equations:
  S: L - b*S*I^2 - m*S
  I: b*S*I^2 - g*I
claims:
  - {id: free, says: globally_stable(dfe), where: refuted}
  - {id: free-local, says: locally_stable(dfe), where: holds}
  - {id: zero, says: R0 = 0, where: holds}
  - {id: usual, says: R0 = b*L/(m*g), where: refuted}
  - {id: constant, says: R0 = 1/2, where: "open, false"}
  - {id: forward, says: forward_bifurcation(), where: undecided}
  - {id: function, says: "lyapunov(dfe, I)", where: refuted}
  - {id: endemic, says: locally_stable(endemic), where: refuted}
  - {id: slope, says: "diff(R0, b) = 0", where: holds}
  - {id: critical, says: "critical(b) = 1", where: undecided}
  - {id: elasticity, says: "elasticity(R0, b) = 1", where: "open, false"}
---
name: vaccinated-at-birth
infected: [E, I]
parameters: {p: {range: [0, 1]}}
equations:
  S: (1 - p)*L - b*S*I - m*S
  E: b*S*I - (k + m)*E
  I: k*E - (g + m)*I
  R: p*L + g*I - m*R
claims:
  - {id: local, says: locally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: free, says: globally_stable(dfe), given: R0 <= 1, where: holds}
  - {id: endemic, says: globally_stable(endemic), given: R0 > 1, where: holds}
  - {id: forward, says: forward_bifurcation(), where: holds}
  - {id: function, says: "lyapunov(dfe, k*E + (k + m)*I)", given: R0 <= 1, where: refuted}
  - {id: rises, says: "diff(R0, b) > 0", where: refuted}
  - {id: elasticity, says: "elasticity(R0, b) = 1", where: holds}
  - {id: coverage, says: critical(p) = 1 - m*(k + m)*(g + m)/(b*k*L), where: holds}
