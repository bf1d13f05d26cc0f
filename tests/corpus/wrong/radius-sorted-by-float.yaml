infected: [A, B, C]
flows:
  - -> A: {rate: (1 - A)*(b*A + e*B + e*C), new: true}
  - -> B: {rate: (1 - B)*(b*B + e*A + e*C), new: true}
  - -> C: {rate: (1 - C)*(b*C + e*A + e*B), new: true}
  - A ->: A
  - B ->: B
  - C ->: C
claims:
  - id: c1
    says: 'R0 > b'
    truth: holds
    why: "every row of K sums to b + 2*e"
