namespace Pilm.Networks.Input.Field;

/// <summary>
/// Starts a new set where the circle was turned between two rounds of one set-up. Two targets must show the same turn,
/// since one alone may be a blunder.
/// </summary>
internal static class CircleShifts
{
    private const double MinShift = 0.1 * Angles.Degree;

    // Enough to pass the repeats of one target in both faces.
    private const int RowsLookedAhead = 12;

    public static void Split(NetworkDraft draft, int firstRow, InputFile file)
    {
        Dictionary<int, List<int>> sets = [];
        Span<Observation> rows = draft.Observations.Items;
        for (int row = firstRow; row < rows.Length; row++)
        {
            if (rows[row].Kind.HasSet && !sets.TryAdd(rows[row].Set, [row]))
                sets[rows[row].Set].Add(row);
        }
        int[] lines = [.. sets.Values.SelectMany(set => Split(draft, set))];
        if (lines.Length > 0)
            file.Warn(
                lines.Min(),
                $"the circle was turned here, so a new set of directions begins. Such turns: {lines.Length:N0} in all."
            );
    }

    // Returns the lines on which new sets begin.
    private static List<int> Split(NetworkDraft draft, List<int> set)
    {
        Span<Observation> rows = draft.Observations.Items;
        List<int> lines = [];
        Dictionary<int, double> firstReadings = [];
        int current = rows[set[0]].Set;
        for (int at = 0; at < set.Count; at++)
        {
            ref Observation reading = ref rows[set[at]];
            if (ShiftOf(reading) is double shift && IsTurn(shift) && IsRepeated(shift, at))
            {
                current = draft.Sets.Add();
                firstReadings = [];
                lines.Add(reading.Line);
            }
            firstReadings.TryAdd(reading.To, reading.Value);
            reading.Set = current;
        }
        return lines;

        double? ShiftOf(Observation reading) =>
            firstReadings.TryGetValue(reading.To, out double first) ? reading.Value - first : null;

        bool IsRepeated(double shift, int at)
        {
            int target = draft.Observations.Items[set[at]].To;
            IEnumerable<Observation> ahead = set.Skip(at)
                .Take(RowsLookedAhead)
                .Select(r => draft.Observations.Items[r]);
            return ahead.Where(other => other.To != target).Select(ShiftOf).FirstOrDefault(next => next is not null)
                    is double repeat
                && !IsTurn(repeat - shift);
        }
    }

    // Half a turn is the other face.
    private static bool IsTurn(double shift) => Math.Abs(Angles.Wrap(2 * shift)) > 2 * MinShift;
}
