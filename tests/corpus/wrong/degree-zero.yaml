name: Network with isolated nodes, where recovery comes through contacts
classes: {index: k, p: {0: 0.5, 3: 0.5}}
infected: [i_k]
parameters: {beta: 0.1, gamma: 1}
disease_free: {s_k: 1}
flows:
  - s_k -> i_k: beta*k*s_k*<k*i_k>/<k>
  - i_k -> s_k: gamma*k*i_k
claims:
  - {id: global, says: globally_stable(dfe), at: default, truth: refuted, why: "i_0 never changes"}
