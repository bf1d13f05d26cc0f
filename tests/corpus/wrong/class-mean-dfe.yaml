name: Metapopulation in which susceptibles move along the links
classes: {index: k, p: {1: 0.5, 3: 0.5}}
infected: [i_k]
parameters: {Lambda: 1, mu: 1, D: 1, beta: 1, gamma: 1}
equations:
  s_k: Lambda - mu*s_k - D*s_k + D*k*<s_k>/<k> - beta*k*s_k*<k*i_k>/<k>
  i_k: beta*k*s_k*<k*i_k>/<k> - (mu + gamma)*i_k
claims:
  - {id: r0, says: R0 = 3/2, at: default, truth: holds, why: "s_1 = 3/4 and s_3 = 5/4, so R0 = <k^2 s>/(2<k>) = 3/2"}
  - {id: dfe, says: dfe(s_k) = Lambda/(mu + D - D*k/<k>), truth: refuted, why: "That treats <s_k> as s_k; it gives 2/3 and 2"}
