infected: [y]
equations:
  y: b*y*(1 - y) - g*y
claims:
  - id: c1
    says: '(b - 127731606602957775792738959244254602548)*(b - 28987044374863113261988101119213049767)*(b - 172305513367865506390256655646441622229) = 0'
    truth: refuted
    why: "false at b = 1; the three test points are fixed (a constructed case)"
