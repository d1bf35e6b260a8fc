namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Finds the slips among the names that points.csv does not list. Each would make a point of its own, and take its
/// observations from the one that was meant.
/// </summary>
internal sealed class NameSlips(PointsFile points, InputFile file)
{
    // Keeps the warning to a few lines.
    private const int MaxNamed = 10;

    // Names of fewer letters, such as TP1 or MH2A, differ in one by design.
    private const int MinLettersOfWord = 5;

    private readonly SimilarNames _names = new(points.Ids);

    private IEnumerable<int> NewPoints => Enumerable.Range(points.ListedCount, points.Ids.Count - points.ListedCount);

    /// <param name="observations">With all that name a new point.</param>
    public void Check(ReadOnlySpan<Observation> observations)
    {
        foreach (var (point, cause) in TwinIds.Find(points.Ids, points.ListedCount, file.Options.Encoding))
            Refuse(point, cause);
        if (!file.Findings.HasProblems)
            RefuseOtherSpellings();
        if (file.Findings.HasProblems)
            return;
        Mentions[] mentions = MentionsIn(observations);
        int[] suspects =
        [
            .. NewPoints.Where(point => mentions[point].Rows == 1 || IsWordInOneSight(point, mentions[point])),
        ];
        List<(int Point, string Text)> doubtful = [];
        foreach (var (point, close) in suspects.Zip(_names.CloseTo(suspects)))
        {
            int[] meant = mentions[point].Rows == 1 ? close : Array.FindAll(close, other => IsMisspelt(point, other));
            string names = string.Join(" or ", meant.Select(Quoted));

            // One row gives no position, so it could only be lost.
            if (mentions[point] is { Rows: 1, NeedsPlane: true })
                Refuse(
                    point,
                    $"stands only here, {(names == "" ? "which cannot place it" : $"and is likely a slip for {names}")}"
                );
            else if (meant.Length > 0)
                doubtful.Add((point, $"{Quoted(point)} (line {LineOf(point)}) for {names}"));
        }
        if (doubtful.Count > 0)
            WarnOf(doubtful);
        CheckControl(points, point => mentions[point].Rows > 0);
    }

    /// <summary>Control that the observations know by another name holds nothing.</summary>
    public static void CheckControl(PointsFile points, Predicate<int> isNamed)
    {
        IEnumerable<int> observed = points.Parts.SelectMany(part => part.Observed).Select(point => point.Index);
        int[] control = [.. Enumerable.Range(0, points.ListedCount).Where(IsHeld).Union(observed).Order()];
        int[] unnamed = Array.FindAll(control, point => !isNamed(point));
        if (unnamed.Length == 0)
            return;
        int line = points.Points.Items[unnamed[0]].Line;
        string cause = $"no observation names the control {UserText.Quote(points.Ids, unnamed, MaxNamed)}";
        if (unnamed.Length < control.Length)
            points.File.Warn(line, $"{cause}. Under another name it would be a new point.");
        else
            points.File.Problem(
                line,
                $"{cause}, so none holds the new points. Give it the same names in both tables, or delete it."
            );

        bool IsHeld(int point) => points.Points.Items[point] is { Plane: Role.Fixed } or { Height: Role.Fixed };
    }

    private void RefuseOtherSpellings()
    {
        Dictionary<string, int> firstWithKey = [];
        foreach (var (point, key) in _names.Keys.Index())
        {
            if (!firstWithKey.TryAdd(key, point) && point >= points.ListedCount)
                Refuse(point, $"is likely a slip for {Quoted(firstWithKey[key])}");
        }
    }

    private Mentions[] MentionsIn(ReadOnlySpan<Observation> observations)
    {
        var mentions = new Mentions[points.Ids.Count];
        foreach (ref readonly Observation observation in observations)
        {
            for (int slot = 0; slot < observation.PointCount; slot++)
            {
                ref Mentions of = ref mentions[observation.PointAt(slot)];
                int partner = slot == 0 ? observation.To : observation.From;
                of.HasSeveralPartners |= of.Rows > 0 && partner != of.Partner;
                of.Partner = partner;
                of.NeedsPlane |= observation.Kind.Needs(points.Layout).Has(Parts.Plane);
                of.Rows++;
            }
        }
        return mentions;
    }

    // A slip is copied to the rows of one sight, which then looks like a side shot.
    private bool IsWordInOneSight(int point, Mentions mentions) =>
        !mentions.HasSeveralPartners && _names.Keys[point].Count(char.IsLetter) >= MinLettersOfWord;

    // The members of a series differ in their digits or their last letter.
    private bool IsMisspelt(int point, int other)
    {
        var (own, meant) = (_names.Keys[point], _names.Keys[other]);
        bool isOfSeries = own.Length == meant.Length && own[..^1] == meant[..^1];
        return !isOfSeries && own.Where(char.IsDigit).SequenceEqual(meant.Where(char.IsDigit));
    }

    private void Refuse(int point, string cause) =>
        file.Problem(
            LineOf(point),
            $"the unknown point {Quoted(point)} {cause}. If it is a point of its own, list it in {points.Title}."
        );

    private void WarnOf(List<(int Point, string Text)> doubtful)
    {
        string named = UserText.List(doubtful, slip => slip.Text, "; ", MaxNamed);
        file.Warn(
            LineOf(doubtful[0].Point),
            $"a new point that stands in one sight only may be a slip: {named}. "
                + $"List those that are points of their own in {points.Title}."
        );
    }

    private int LineOf(int point) => points.Points.Items[point].Line;

    private string Quoted(int point) => UserText.Quote(points.Ids[point]);

    private record struct Mentions(int Rows, int Partner, bool HasSeveralPartners, bool NeedsPlane);
}
