-- Neighbouring items become one dot, on the axes that the map uses.
SELECT pattern, count(*) AS items, round(favg(adi), 3) AS adi, round(favg(cv2), 3) AS cv2
FROM planned
WHERE pattern <> 'no_demand'
GROUP BY pattern, floor(ln(adi) * 9), floor(sqrt(cv2) * 10)
ORDER BY items DESC, adi, cv2
