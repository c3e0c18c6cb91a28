SELECT fsum(volume_asked) AS volume, fsum(value_asked) AS value, fsum(cycles_asked) AS cycles
FROM level_steps
