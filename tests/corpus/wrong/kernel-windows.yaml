name: One kernel, read over two windows
infected: [I]
functions:
  eta(s): {total: 1, value: 1/h}
flows:
  - -> S: Lambda
  - S -> I: b1*S*integral(eta(s)*I(t - s), s, 0, h/2) + b2*S*integral(eta(s)*I(t - s), s, h/2, h)
  - S ->: mu*S
  - I ->: gamma*I
claims:
  - {id: r0, says: R0 = (b1 + b2)*Lambda/(mu*gamma), truth: refuted, why: "The two halves cannot each have the kernel's whole mass; for 1/h, R0 is half this"}
