namespace Pilm.Networks.Input.Field;

/// <summary>The measurements of one file that are not supported. They matter if their point is in the job.</summary>
internal sealed class UnreadRecords(InputFile file)
{
    private const int MaxNamed = 10;

    private readonly List<(string Point, int Line, string What)> _records = [];

    /// <param name="point">The one that it measures.</param>
    /// <param name="line">Of the record.</param>
    /// <param name="what">In the plural, as in "GNSS records".</param>
    public void Add(string point, int line, string what) => _records.Add((point, line, what));

    /// <param name="draft">With all files read.</param>
    /// <param name="listedCount">So many of its first points are those of points.csv.</param>
    public void Judge(SurveyDraft draft, int listedCount)
    {
        foreach (var sort in _records.GroupBy(record => record.What))
        {
            var records = sort.DistinctBy(record => record.Point).ToList();
            foreach (var (point, line, what) in records)
            {
                if (draft.Ids.Find(point) >= listedCount || draft.Rows.Observations.Count == 0)
                    file.Problem(
                        line,
                        $"{what} are not supported, and this one would change the result at {UserText.Quote(point)}. "
                            + "To go on without it, list the point in points.csv, with any coordinates that it gave."
                    );
            }
            string names = UserText.List(records, record => UserText.Quote(record.Point), ", ", MaxNamed);
            file.Warn(records[0].Line, $"{sort.Key} are not supported, so the results lack those of {names}.");
        }
    }
}
