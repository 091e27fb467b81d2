height: 47
shapes:
  - {line: [[1, 16], [99, 16]], colour: pale}
  # 0% of the cycle
  - {line: [[7.0, 29.2], [5.3, 23.2]], width: 2.2, colour: skin}
  - {line: [[5.3, 23.2], [2.6, 17.6]], width: 1.5, colour: skin}
  - {line: [[2.2, 17.4], [4.4, 16.5]], width: 0.9, colour: skin}
  - {line: [[7.0, 30.0], [7.3, 36.0]], width: 3, colour: pale}
  - {dots: [[7.6, 39.6]], radius: 1.7, fill: pale}
  - {line: [[7.0, 29.2], [9.5, 23.5]], width: 2.2, colour: 0}
  - {line: [[9.5, 23.5], [11.7, 17.7]], width: 1.5, colour: 0}
  - {line: [[11.6, 17.3], [13.9, 18.1]], width: 0.9, colour: 0}
  - {line: [[7.3, 36.2], [5.8, 32.6], [5.1, 29.5]], width: 1, colour: grey}
  # 15% of the cycle
  - {line: [[19.7, 29.1], [19.4, 22.9]], width: 2.2, colour: skin}
  - {line: [[19.4, 22.9], [14.6, 18.9]], width: 1.5, colour: skin}
  - {line: [[14.2, 18.9], [15.6, 17.0]], width: 0.9, colour: skin}
  - {line: [[19.7, 29.9], [20.0, 35.9]], width: 3, colour: pale}
  - {dots: [[20.3, 39.5]], radius: 1.7, fill: pale}
  - {line: [[19.7, 29.1], [21.5, 23.1]], width: 2.2, colour: 0}
  - {line: [[21.5, 23.1], [21.7, 17.0]], width: 1.5, colour: 0}
  - {line: [[21.4, 16.6], [23.8, 16.6]], width: 0.9, colour: 0}
  - {line: [[20.0, 36.1], [19.4, 32.5], [19.5, 29.4]], width: 1, colour: grey}
  # 31% of the cycle
  - {line: [[33.2, 29.4], [35.5, 23.6]], width: 2.2, colour: skin}
  - {line: [[35.5, 23.6], [33.1, 17.9]], width: 1.5, colour: skin}
  - {line: [[32.8, 17.6], [35.1, 17.0]], width: 0.9, colour: skin}
  - {line: [[33.2, 30.2], [33.5, 36.2]], width: 3, colour: pale}
  - {dots: [[33.8, 39.8]], radius: 1.7, fill: pale}
  - {line: [[33.2, 29.4], [33.2, 23.2]], width: 2.2, colour: 0}
  - {line: [[33.2, 23.2], [32.6, 17.0]], width: 1.5, colour: 0}
  - {line: [[32.3, 16.6], [34.7, 16.5]], width: 0.9, colour: 0}
  - {line: [[33.5, 36.4], [33.9, 32.8], [34.8, 29.7]], width: 1, colour: grey}
  # 47% of the cycle
  - {line: [[46.7, 29.3], [49.3, 23.7]], width: 2.2, colour: skin}
  - {line: [[49.3, 23.7], [51.0, 17.7]], width: 1.5, colour: skin}
  - {line: [[50.8, 17.3], [53.2, 17.9]], width: 0.9, colour: skin}
  - {line: [[46.7, 30.1], [47.0, 36.1]], width: 3, colour: pale}
  - {dots: [[47.3, 39.7]], radius: 1.7, fill: pale}
  - {line: [[46.7, 29.3], [45.3, 23.3]], width: 2.2, colour: 0}
  - {line: [[45.3, 23.3], [42.9, 17.5]], width: 1.5, colour: 0}
  - {line: [[42.5, 17.3], [44.8, 16.6]], width: 0.9, colour: 0}
  - {line: [[47.0, 36.3], [48.3, 32.7], [50.1, 29.6]], width: 1, colour: grey}
  # 62% of the cycle
  - {line: [[59.4, 29.0], [61.5, 23.1]], width: 2.2, colour: skin}
  - {line: [[61.5, 23.1], [61.8, 17.0]], width: 1.5, colour: skin}
  - {line: [[61.5, 16.6], [63.9, 16.6]], width: 0.9, colour: skin}
  - {line: [[59.4, 29.8], [59.7, 35.8]], width: 3, colour: pale}
  - {dots: [[60.0, 39.4]], radius: 1.7, fill: pale}
  - {line: [[59.4, 29.0], [58.4, 22.8]], width: 2.2, colour: 0}
  - {line: [[58.4, 22.8], [53.6, 18.9]], width: 1.5, colour: 0}
  - {line: [[53.1, 19.0], [54.4, 16.9]], width: 0.9, colour: 0}
  - {line: [[59.7, 36.0], [60.5, 32.4], [61.7, 29.3]], width: 1, colour: grey}
  # 81% of the cycle
  - {line: [[75.4, 29.4], [75.5, 23.2]], width: 2.2, colour: skin}
  - {line: [[75.5, 23.2], [74.8, 17.0]], width: 1.5, colour: skin}
  - {line: [[74.5, 16.6], [76.9, 16.5]], width: 0.9, colour: skin}
  - {line: [[75.4, 30.2], [75.7, 36.2]], width: 3, colour: pale}
  - {dots: [[76.0, 39.8]], radius: 1.7, fill: pale}
  - {line: [[75.4, 29.4], [77.8, 23.6]], width: 2.2, colour: 0}
  - {line: [[77.8, 23.6], [75.4, 17.9]], width: 1.5, colour: 0}
  - {line: [[75.0, 17.6], [77.3, 17.0]], width: 0.9, colour: 0}
  - {line: [[75.7, 36.4], [75.4, 32.8], [75.7, 29.7]], width: 1, colour: grey}
  # 100% of the cycle
  - {line: [[91.5, 29.2], [89.8, 23.2]], width: 2.2, colour: skin}
  - {line: [[89.8, 23.2], [87.1, 17.6]], width: 1.5, colour: skin}
  - {line: [[86.7, 17.4], [88.9, 16.5]], width: 0.9, colour: skin}
  - {line: [[91.5, 30.0], [91.8, 36.0]], width: 3, colour: pale}
  - {dots: [[92.1, 39.6]], radius: 1.7, fill: pale}
  - {line: [[91.5, 29.2], [94.0, 23.5]], width: 2.2, colour: 0}
  - {line: [[94.0, 23.5], [96.2, 17.7]], width: 1.5, colour: 0}
  - {line: [[96.1, 17.3], [98.4, 18.1]], width: 0.9, colour: 0}
  - {line: [[91.8, 36.2], [90.3, 32.6], [89.6, 29.5]], width: 1, colour: grey}
  - {text: Heel strike, at: [0.5, 44], bold: true}
  - {text: Toe-off, at: [59.4, 44], bold: true, align: center}
  - {text: Heel strike, at: [99.5, 44], bold: true, align: right}
  - {box: [7, 9.5, 52.2, 4.6], fill: 0}
  - {box: [59.6, 9.5, 31.9, 4.6], fill: 5}
  - {text: "Stance: foot on the ground", at: [33.2, 11.7], align: center, colour: white, bold: true}
  - {text: "Swing: foot in the air", at: [75.4, 11.7], align: center, bold: true}
  - {text: "0", at: [7.0, 6.6], align: center}
  - {text: "20", at: [23.9, 6.6], align: center}
  - {text: "40", at: [40.8, 6.6], align: center}
  - {text: "60", at: [57.7, 6.6], align: center}
  - {text: "80", at: [74.6, 6.6], align: center}
  - {text: "100", at: [91.5, 6.6], align: center}
  - {text: Gait cycle of the blue leg (%), at: [50, 2.4], align: center}
