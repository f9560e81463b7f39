name: puppet
mesh: mesh.obj
units: m
up: y
clips:
  idle: idle.pc2
  slow: slow.pc2
  fast: fast.pc2
  hop: hop.pc2
fps: 30
forward: +z
tolerance: 1
start: idle
motions:
  idle: {loop: true, clips: [idle]}
  hop: {clips: [hop]}
  move: {loop: true, parameters: [speed, turn], clips: [slow, fast]}
transitions: [{from: hop, to: move, allow: false}]
graph: {similarity: vertices, transitions: 2, remove: [{from: fast, to: hop}]}
drive: {constraints: [120-125, 162-167]}
joints:
  LeftArm: {vertices: [42-47]}
  LeftForeArm: {vertices: [60-65]}
  LeftHand: {vertices: [78-83]}
  RightArm: {vertices: [36-41]}
  RightForeArm: {vertices: [18-23]}
  RightHand: {vertices: [0, 1, 2, 3, 4, 5]}
  LeftUpLeg: {vertices: [84-89]}
  LeftLeg: {vertices: [102-107]}
  LeftFoot: {vertices: [120-125]}
  RightUpLeg: {vertices: [126-131]}
  RightLeg: {vertices: [144-149]}
  RightFoot: {vertices: [162-167]}
