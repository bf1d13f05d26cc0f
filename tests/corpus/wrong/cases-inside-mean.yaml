classes: {index: k, from: 1, to: 100, p: k^-3}
infected: [i_k]
let: {Theta: 'sum(min(k, 5)*p(k)*i_k)/<k>'}
flows:
  - s_k -> i_k: beta*k*s_k*Theta
  - i_k -> s_k: gamma*i_k
claims:
  - id: c1
    says: 'mean(min(k, 5)) >= min(<k>, 5)'
    truth: refuted
    why: "on the network of this file the sides are 1.286 and 1.360 (Jensen)"
