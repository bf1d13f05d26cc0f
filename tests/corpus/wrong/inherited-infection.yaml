name: A symbiont that passes only from mother to offspring
infected: [C]
parameters: {f: 4, h: 0.01, m: 1, w: 0.5, q: {value: 0.9, range: [0, 1]}}
equations:
  U: f*(U + (1 - q)*C)*exp(-h*(U + C)) - m*U
  C: f*q*C*exp(-h*(U + C)) - w*C
claims:
  - {id: formula, says: R0 = q*m/w, given: f > m, truth: holds, why: "At U = ln(f/m)/h a carrier bears q*m carriers per unit time and lives 1/w"}
  - {id: value, says: R0 = 1.8, at: default, truth: holds, why: "0.9/0.5"}
  - {id: zero, says: R0 = 0, given: [f > m, w > q*m], truth: refuted, why: "Carriers do bear carriers: R0 = q*m/w > 0"}
