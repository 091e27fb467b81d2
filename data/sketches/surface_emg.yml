height: 58.5
shapes:
  # Skin, fat and muscle
  - {box: [6, 28.2, 58, 2.8], fill: 4, alpha: 0.22, round: 0.1}
  - {box: [6, 31, 58, 1.3], fill: pale, round: 0.1}
  - {text: Skin, at: [7, 33.7], size: 9.5, colour: grey}
  - {text: Fat, at: [7, 29.5], size: 9.5, colour: grey}
  - {line: [[6.5, 19.5], [12, 19.5]], width: 1.8, colour: pale}
  - {line: [[58, 19.5], [63.3, 19.5]], width: 1.8, colour: pale}
  - {area: [[10.5, 19.5], [14, 22.3], [23, 26.4], [35, 27.7], [47, 26.4], [56, 22.3], [59.5, 19.5], [56, 16.7], [47, 12.6], [35, 11.3], [23, 12.6], [14, 16.7]], smooth: true, fill: white}
  - {area: [[10.5, 19.5], [14, 22.3], [23, 26.4], [35, 27.7], [47, 26.4], [56, 22.3], [59.5, 19.5], [56, 16.7], [47, 12.6], [35, 11.3], [23, 12.6], [14, 16.7]], smooth: true, fill: 1, alpha: 0.14}
  # Two fibres of each of three motor units
  - {line: [[13.5, 20.78], [23, 24.62], [35, 25.9], [47, 24.62], [56.5, 20.78]], smooth: true, width: 0.55, colour: 0}
  - {line: [[13.5, 20.27], [23, 22.58], [35, 23.35], [47, 22.58], [56.5, 20.27]], smooth: true, width: 0.55, colour: 1}
  - {line: [[13.5, 19.76], [23, 20.54], [35, 20.8], [47, 20.54], [56.5, 19.76]], smooth: true, width: 0.55, colour: 2}
  - {line: [[13.5, 19.24], [23, 18.46], [35, 18.2], [47, 18.46], [56.5, 19.24]], smooth: true, width: 0.55, colour: 0}
  - {line: [[13.5, 18.73], [23, 16.42], [35, 15.65], [47, 16.42], [56.5, 18.73]], smooth: true, width: 0.55, colour: 1}
  - {line: [[13.5, 18.22], [23, 14.38], [35, 13.1], [47, 14.38], [56.5, 18.22]], smooth: true, width: 0.55, colour: 2}
  - {box: [1, 1, 15, 9.6], fill: light, round: 2.5}
  - {line: [[13, 8.3], [24.5, 8.3], [26.2, 9], [27, 10.8], [27, 24.02], [28.5, 25.52]], width: 0.22, colour: 0}
  - {line: [[27, 16.78], [28.5, 18.28]], width: 0.22, colour: 0}
  - {dots: [[28.5, 25.52], [28.5, 18.28]], radius: 0.65, fill: 0}
  - {dots: [[13, 8.3]], radius: 1.05, fill: 0}
  - {line: [[13, 5.8], [29.5, 5.8], [31.2, 6.5], [32, 8.3], [32, 21.84], [33.5, 23.34]], width: 0.22, colour: 1}
  - {line: [[32, 14.16], [33.5, 15.66]], width: 0.22, colour: 1}
  - {dots: [[33.5, 23.34], [33.5, 15.66]], radius: 0.65, fill: 1}
  - {dots: [[13, 5.8]], radius: 1.05, fill: 1}
  - {line: [[13, 3.3], [34.5, 3.3], [36.2, 4], [37, 5.8], [37, 19.28], [38.5, 20.78]], width: 0.22, colour: 2}
  - {line: [[37, 11.71], [38.5, 13.21]], width: 0.22, colour: 2}
  - {dots: [[38.5, 20.78], [38.5, 13.21]], radius: 0.65, fill: 2}
  - {dots: [[13, 3.3]], radius: 1.05, fill: 2}
  - {text: "Motor\nneurons", at: [1.9, 5.8], size: 9.5}
  - {text: Muscle, at: [52, 11.6], size: 9.5, colour: grey}
  - {text: "A motor unit is one neuron\nand all its muscle fibres", at: [39.5, 4.6], size: 9.5}
  # Their action potentials
  - {text: "1. Motor units fire", at: [1, 56], bold: true}
  - {line: [[1.5, 51.3], [3.4, 51.3], [3.75, 52.5], [4.25, 50.1], [4.6, 51.3], [7.9, 51.3], [8.25, 52.5], [8.75, 50.1], [9.1, 51.3], [11.4, 51.3], [11.75, 52.5], [12.25, 50.1], [12.6, 51.3], [14.4, 51.3], [14.75, 52.5], [15.25, 50.1], [15.6, 51.3], [17.4, 51.3], [17.75, 52.5], [18.25, 50.1], [18.6, 51.3], [20.9, 51.3], [21.25, 52.5], [21.75, 50.1], [22.1, 51.3], [25.4, 51.3], [25.75, 52.5], [26.25, 50.1], [26.6, 51.3], [29, 51.3]], colour: 0, width: 0.22}
  - {line: [[1.5, 46.7], [9.2, 46.7], [9.55, 48.35], [10.05, 45.05], [10.4, 46.7], [13, 46.7], [13.35, 48.35], [13.85, 45.05], [14.2, 46.7], [16.2, 46.7], [16.55, 48.35], [17.05, 45.05], [17.4, 46.7], [19.8, 46.7], [20.15, 48.35], [20.65, 45.05], [21, 46.7], [29, 46.7]], colour: 1, width: 0.22}
  - {line: [[1.5, 42.1], [13.6, 42.1], [13.95, 44.2], [14.45, 40], [14.8, 42.1], [18, 42.1], [18.35, 44.2], [18.85, 40], [19.2, 42.1], [29, 42.1]], colour: 2, width: 0.22}
  - {text: "Action potentials", at: [15, 38.1], size: 9.5, colour: grey, align: center}
  # The electrodes and the amplifier
  - {text: "2. Their signals add up", at: [36, 56], bold: true}
  - {line: [[42, 34], [42, 48.5], [54, 48.5]]}
  - {line: [[50, 34], [50, 43.5], [54, 43.5]]}
  - {box: [39.4, 32.3, 5.2, 1.3], fill: ink, round: 0.5}
  - {box: [41.1, 33.2, 1.8, 1.5], fill: ink, round: 0.5}
  - {box: [47.4, 32.3, 5.2, 1.3], fill: ink, round: 0.5}
  - {box: [49.1, 33.2, 1.8, 1.5], fill: ink, round: 0.5}
  - {text: Electrodes, at: [53.5, 34.4], size: 9.5}
  - {area: [[54, 51.5], [54, 40.5], [63.5, 46]], fill: light, colour: ink}
  - {text: "+", at: [56, 48.3], align: center, size: 11}
  - {text: "−", at: [56, 43.6], align: center, size: 11}
  - {text: Amplifier, at: [57.3, 40], size: 9.5}
  - {arrow: [[63.5, 46], [69, 46]]}
  # The signal and its envelope
  - {text: "3. Raw EMG", at: [70, 56], bold: true}
  - {bursts: [[0.27, 0.09, 1], [0.73, 0.09, 0.65]], raw: true, in: [70, 38.5, 29, 15], colour: ink}
  - {arrow: [[73, 37], [73, 26]], colour: grey}
  - {text: "High-pass filter\nRectify\nLow-pass filter", at: [75.5, 31.7], size: 9.5}
  - {text: "4. Linear envelope", at: [70, 22.5], bold: true}
  - {bursts: [[0.27, 0.09, 1], [0.73, 0.09, 0.65]], in: [70, 7, 29, 12], colour: ink}
  - {arrow: [[70, 5.6], [99, 5.6]], colour: grey, width: 0.18}
  - {text: Time, at: [84.5, 3.3], align: center, size: 9.5, colour: grey}
