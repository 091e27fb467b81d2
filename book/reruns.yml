# The book's real-data pages. `synlib run CHAPTER --data NAME` takes its defaults from here too.
# An introduction describes the data and states no result: the page computes those, and
# discussions/CHAPTER-DATA.md says what they mean.

- chapter: quickstart
  data: musclesynergies
  title: "Real data: a walk"
  parameters: {cycle_event: touchdown}
  introduction: |
    These are a few real strides of one person, the example that comes with the R package
    musclesyneRgies [@santuz2022]. The muscles are the gluteus medius and maximus (ME, MA), tensor
    fasciae latae (FL), rectus femoris (RF), vastus medialis and lateralis (VM, VL), semitendinosus
    (ST), biceps femoris (BF), tibialis anterior (TA), peroneus longus (PL), medial and lateral
    gastrocnemius (GM, GL) and soleus (SO). Here nobody knows the true synergies. See how many of
    the simulated walker's four you can recognise.

- chapter: quickstart
  data: armband
  title: "Real data: hand signs"
  parameters: {condition: "rock,paper,scissors,ok", n_synergies: 4, notch_hz: 60, lowpass_hz: 2}
  introduction: |
    Synergies are not only for walking. Here a band of eight electrodes around the forearm records
    four hand signs, each held for 25 s in six rounds. We ask for four synergies, to see whether
    each sign gets its own, and smooth at 2 Hz because the holds are steady. The electrodes are not placed over
    named muscles, so a synergy is a patch of the forearm that lights up together. The device is a
    modest one: it samples at about 244 Hz, stores whole numbers around 128, and picks up hum, which
    a 60 Hz notch removes. Each of two people's two sittings counts as a participant, and
    this page shows the first. That sitting has a flaw, which we have left in: in its last two rounds,
    each channel records what the channel before it recorded in the first four.

- chapter: envelopes
  data: seth2019
  title: "Real data: the shoulder"
  parameters: {condition: all, notch_hz: 50}
  introduction: |
    One person raised an arm sideways, raised it forward and shrugged, three times each with and
    without a load [@seth2019]. The fourteen channels come with the offsets, drift and electrical
    interference of a real laboratory; a notch filter at multiples of 50 Hz removes the mains hum.
    There are no events, so each trial is time-normalised whole, and each muscle is normalised to its
    maximum over all six conditions. The channel followed through the steps is AD, the anterior deltoid.

- chapter: dmc
  data: lencioni2019
  title: "Real data: children and adults"
  parameters: {condition: Walking, reference_group: adult}
  introduction: |
    Healthy participants aged 6 to 72 walked over ground at a mix of speeds, with eight leg muscles
    recorded [@lencioni2019]. We compute each one's dynamic motor control (DMC) index, with the ten
    adults as the reference group. Each participant has only a handful of strides, and each stride
    is stored as a trial of its own. Nobody here is a patient, so a score under the threshold shows
    how the rule treats healthy people.

- chapter: walking_dmc
  data: lencioni2019
  title: "Real data: from childhood to adulthood"
  described: 26 children and adults walking over ground
  parameters: {condition: Walking, reference_group: adult, pick: random}
  introduction: |
    This is the method of @collimore2021 on **another population**, so it neither confirms nor
    refutes their result. The recordings of @lencioni2019 cover growing up more than growing old: ten
    children (6–10 years), six adolescents (11–16) and ten adults, of whom only two are over 65. All
    ten adults are the reference. They walked over ground at mixed speeds, with eight muscles
    recorded and far fewer than 30 strides each.

- chapter: walking_dmc
  data: santuz2020
  by_hand: true
  title: "Real data: the paper's own recordings"
  described: The treadmill recordings that Collimore et al. analysed
  parameters: {cycle_event: touchdown, reference_group: young}
  introduction: |
    These are the recordings that @collimore2021 analysed: young and older adults on a treadmill,
    from experiment E3 of Zenodo record 3785065, by Santuz and colleagues. Whoever built this copy
    of the book chose the trials and groups, as [the data page](../../book/data.md) describes. The
    authors rejected strides by eye and do not state their amplitude normalisation, so the figures
    need not match the paper's exactly.

- chapter: nmf
  data: musclesynergies
  title: "Real data: seven solvers, one walk"
  parameters: {cycle_event: touchdown, n_synergies: 4}
  introduction: |
    The same few strides of thirteen leg muscles as in the first chapter [@santuz2022], at four
    synergies. Nobody knows the true weights here, so the solvers can only be compared with each
    other: how well they fit, and whether they return the same answer.

- chapter: rank
  data: musclesynergies-cycles
  title: "Real data: fifteen walkers"
  parameters: {n_points: 200, scaling: none}
  introduction: |
    These are the linear envelopes of thirteen leg muscles over one gait cycle in each of fifteen
    participants, as the R package musclesyneRgies filtered and normalised them [@santuz2022]. We
    leave them exactly as they are, and each gait cycle counts as one trial. The package chose each
    participant's number of synergies by the straight-line rule, and its choice is shown here as the
    published rank. One gait cycle gives the surrogate and validation rules very little to work with,
    so expect them to be at their most cautious.

- chapter: arm_als
  data: seth2019
  title: "Real data: one shoulder, two loads"
  parameters: {condition: all, split_by: "unloaded,loaded", rest_s: null, notch_hz: 50}
  described: one participant's shoulder movements, with and without a load
  introduction: |
    This is the method of @bahadur2023 on **other data**: one participant who moves the arm, and not
    six who push on a fixed handle [@seth2019]. The fourteen muscles are mostly those of the shoulder.
    Six of the template's eight are among them under other names, and we compare on those. Most trials
    have almost no rest, so the noise comes from each one's quietest 0.3 s. With one participant there
    is nobody to align to, so the trials without and with a load form two sets. A notch at multiples
    of 50 Hz removes electrical interference.

- chapter: models
  data: lencioni2019
  title: "Real data: three ways to walk"
  parameters: {condition: "Walking,ToeWalking,HeelWalking", ends: joined}
  introduction: |
    Twenty-six participants aged 6 to 72 walked as usual at a mix of speeds, and most also on their
    toes and on their heels [@lencioni2019]. Each stored trial is one stride, and so one cycle of the
    models. We pool each participant's strides from the three tasks, so that both muscles and timing
    have a reason to vary. Half of the strides are held out to test the models, which leaves some
    participants with very few to fit.

- chapter: comparing
  data: lencioni2019
  title: "Real data: on toes and on heels"
  parameters: {condition: "Walking,ToeWalking,HeelWalking", base_condition: Walking, cyclic: true}
  introduction: |
    Do people walk on their toes or their heels with the synergies of ordinary walking? These are
    eight leg muscles of ten children (6–10 years), six adolescents (11–16) and ten adults
    [@lencioni2019]. Not everyone did every task, and each task has only a handful of strides. We read
    each comparison between a floor, from shuffled muscles, and a ceiling, from two halves of ordinary
    walking. With only eight muscles, even unrelated synergies can have a high cosine similarity.

- chapter: cohort
  data: lencioni2019
  title: "Real data: three ages, three gaits"
  parameters: {condition: "Walking,ToeWalking,HeelWalking", base_condition: Walking,
               reference_group: adult, cyclic: true}
  introduction: |
    Ten children (6–10 years), six adolescents (11–16) and ten adults walked as usual, and most also
    on their toes and on their heels, with eight leg muscles recorded [@lencioni2019]. Age group is
    thus a factor between participants, and the task one within them. We named no primary measure,
    so the tests of all the measures are corrected together. The warning below has a plain cause:
    each participant walked at several speeds, and most of the outlying strides are among their
    fastest.

- chapter: age_groups
  data: lencioni2019
  title: "Real data: telling age from walking"
  described: 22 children, adolescents and adults walking in three ways
  parameters: {condition: "Walking,ToeWalking,HeelWalking"}
  introduction: |
    This is the method of @maghsoudi2020 on **other muscles, tasks and ages**, so it neither confirms
    nor refutes their result. Seven children (6–10 years), five adolescents (11–16) and ten adults
    (22–72) walked as usual, on their toes and on their heels, with eight leg muscles recorded
    [@lencioni2019]. Those three tasks are the activities, and the ten windows are tenths of the
    stride. Children and adults also differ in size, speed and the tissue under the electrodes, and a
    classifier is free to use any of that.

- chapter: fusion
  data: ninapro-db1
  title: "Real data: a forearm and a glove"
  parameters: {condition: all}
  introduction: |
    Ten participants made twelve finger movements, ten times each, wearing ten electrodes on the
    forearm and a glove with 22 sensors [@atzori2014]. The glove is **uncalibrated**, so its
    velocities are in sensor units per second, not degrees per second, and a positive one need not
    be flexion. The file names no muscle or joint, so the channels have only numbers.

- chapter: hand_fusion
  data: ninapro-db1
  title: "Real data: reconstructing finger movements"
  described: 10 participants moving one digit at a time
  parameters: {test_conditions: "movement_2,movement_5,movement_8,movement_11"}
  introduction: |
    This is the method of @olikkal2022 on **other data**: ten participants who move one digit at a
    time, and grasp nothing [@atzori2014]. Each movement's ten repetitions are averaged. Every third
    movement is held out, which leaves 8 to train on and 4 to test on. The glove is **uncalibrated**,
    so its 22 velocities are not in degrees, and a positive one need not be flexion. The electrodes
    have **no known roles** as flexors or extensors, so none is inverted, and the page gives no
    verdict on fusion itself.

- chapter: hand_fusion
  data: kin-mus-uji
  title: "Real data: the paper's own recordings"
  described: the paper's own recordings of everyday hand tasks
  parameters:
    test_conditions: "task_2,task_5,task_8,task_10,task_13,task_16,task_18,task_21,task_24,task_26"
    joints: "MCP1_F,IP1_F,MCP2_F,PIP2_F,MCP3_F,PIP3_F,MCP4_F,PIP4_F,MCP5_F,PIP5_F"
  introduction: |
    These are the recordings that @olikkal2022 analysed: 22 participants in 26 everyday tasks
    [@jarquebou2019], with the paper's ten joints. Digits are numbered from the thumb. The paper
    names only two of its test tasks, the zip (task 2) and the clip (task 18), so the other eight
    are our choice. So are the time normalisation of every task to one length, and the counting of the
    seventh, mixed muscle area (ECR) as an extensor. The figures need not match the paper's exactly.

- chapter: sensitivity
  data: lencioni2019
  title: "Real data: do children differ?"
  parameters: {condition: Walking, reference_group: adult, n_cycles: "all,3"}
  introduction: |
    Do the sixteen children and adolescents of @lencioni2019 walk with simpler muscle coordination than
    its ten adults? Simpler coordination would show as a lower dynamic motor control (DMC) index or as
    fewer synergies, and here both are compared under every combination of choices. Each participant
    has only a handful of strides at mixed speeds. Each stride is stored as a file of its own, so the
    report calls it a trial. The smaller number of trials is three, and the smaller set of muscles is
    six of the eight.

- chapter: ncp
  data: lencioni2019
  title: "Real data: muscles, gaits and participants"
  parameters: {condition: "Walking,ToeWalking,HeelWalking", repeats: average}
  introduction: |
    Healthy participants aged 6 to 72 walked as usual, on their toes and on their heels
    [@lencioni2019]. Each has a different number of strides, stored in order of speed and not of
    time, so a trial mode would mean nothing. We average each participant's strides within a task,
    which leaves a tensor of muscle × time × task × participant. A few participants did not do all
    three tasks, and the missing entries are masked.

- chapter: lifting_ncp
  data: ninapro-db1
  title: "Real data: a tensor of finger movements"
  described: 10 adults repeating twelve finger movements
  introduction: |
    This is the method of @ye2024 on **another task**, so it neither confirms nor refutes their
    result. Ten participants repeated each of twelve finger movements ten times, with ten electrodes
    on the arm [@atzori2014]. That fills all five modes of the tensor, so we can ask what the
    participants share, and whether it changes as they repeat a movement. Nothing was lifted. The
    electrodes are not named for muscles, and their signals are envelopes already.
