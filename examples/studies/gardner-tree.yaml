# Gardner, Hyytiä and Righter, Fig. 13. A third of the jobs start with one copy, a third with two and a third with four.
# Then a share moves: from one copy to two, from two to four, or both, which is from one to four.
name: Four workers in a tree
let: {moved: 0%, to_two: 0, to_four: 0}
workers: [{count: 4, service: exp(10ms)}]
classes:
  - {name: all, share: "${100% / 3 + to_four * moved}", workers: [1, 2, 3, 4]}
  - {name: left, share: &pair "${(100% / 3 + (to_two - to_four) * moved) / 2}", workers: [1, 2]}
  - {name: right, share: *pair, workers: [3, 4]}
  - {name: w1, share: &single "${(100% / 3 - to_two * moved) / 4}", workers: [1]}
  - {name: w2, share: *single, workers: [2]}
  - {name: w3, share: *single, workers: [3]}
  - {name: w4, share: *single, workers: [4]}
discipline: least-redundant-first
policy: {type: fork}
load: {rate: 320, jobs: 200000}
sweep:
  let.to_two, let.to_four: [[1, 0], [0, 1], [1, 1]]
  let.moved: [0%, 10%, 20%, 30%]
