name: Shares of infected and immune, with the numbers written into the equations
equations: |
  du/dt = (3*(1 - u - w) - 1)*u - 0.25*u
  dw/dt = u - 0.25*w
claims:
  - {id: value, says: R0 = 2.4, at: default, truth: holds, why: "Transmission 3 over exits 1 + 0.25"}
  - {id: eight, says: R0 > 5, truth: refuted}
