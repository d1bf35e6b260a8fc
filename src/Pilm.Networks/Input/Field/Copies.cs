using Pilm.Networks.Kinds;

namespace Pilm.Networks.Input.Field;

/// <summary>Refuses a job that has the same readings in two files: a backup, a later export or a conversion.</summary>
internal static class Copies
{
    // Formats round differently, but seldom across such steps. In radians and in metres.
    private const double AngleStep = 2e-6;
    private const double LengthStep = 1e-4;

    private const int MinShared = 4;
    private const double MinShare = 0.7;

    public static void Refuse(SurveyDraft draft)
    {
        Span<Observation> rows = draft.Rows.Observations.Items;
        if (rows.IsEmpty || rows[0].File == rows[^1].File)
            return;
        var counts = new int[SurveyDraft.MaxFiles];
        Dictionary<(int From, int To, bool IsAngular, long Value), byte> firstFiles = [];
        Dictionary<(byte File, byte Earlier), (int Line, int Count)> shared = [];
        foreach (ref readonly Observation row in rows)
        {
            counts[row.File]++;
            var key = (row.From, row.To, row.Kind.IsAngular, StepsOf(row));
            if (firstFiles.TryAdd(key, row.File) || firstFiles[key] == row.File)
                continue;
            var (line, count) = shared.GetValueOrDefault((row.File, firstFiles[key]), (row.Line, 0));
            shared[(row.File, firstFiles[key])] = (line, count + 1);
        }
        foreach (var ((file, earlier), (line, count)) in shared)
        {
            if (count >= MinShared && count >= MinShare * Math.Min(counts[file], counts[earlier]))
                draft.Problem(
                    file,
                    line,
                    $"{count:N0} readings from here on are also in {Path.GetFileName(draft.PathOf(earlier))}, and "
                        + "would count twice. Move one of the two files out of the folder."
                );
        }
    }

    /// <summary>A conversion may have averaged or reduced its readings, but has kept their lines.</summary>
    /// <param name="draft">Whose last rows are those of a table of observations.</param>
    /// <param name="first">The first of them.</param>
    public static void WarnOfConversion(SurveyDraft draft, int first)
    {
        const int MinLines = 10;
        Observation[] own = draft.Rows.Observations.Items[first..].ToArray();
        HashSet<(int, int)> lines = [.. own.Where(row => row.Kind.IsAngular).Select(row => (row.From, row.To))];
        int count = lines.Count;
        foreach (ref readonly Observation row in draft.Rows.Observations.Items[..first])
            lines.Remove((row.From, row.To));
        if (count >= MinLines && count - lines.Count >= MinShare * count)
            draft.Warn(
                own[0].File,
                own[0].Line,
                "an instrument's file beside this table has the same sights, and both are used. If the table was made "
                    + "from it, they count twice: move one of the two out of the folder."
            );
    }

    // The same in either face.
    private static long StepsOf(in Observation row) =>
        (long)
            Math.Round(
                row.Kind is IVerticalAngle ? ZenithReading.Of(row).Angle / AngleStep
                : row.Kind.IsAngular ? Angles.Positive(2 * row.Value) / 2 / AngleStep
                : row.Value / LengthStep
            );
}
