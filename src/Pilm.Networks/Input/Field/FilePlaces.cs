namespace Pilm.Networks.Input.Field;

/// <summary>
/// The coordinates in one instrument's file. Each set-up may have computed its own in another frame, so only those of
/// the first serve as starting values, and only if they fit what the job already has.
/// </summary>
internal sealed class FilePlaces(SurveyDraft draft, byte file)
{
    // In metres. Coordinates in one frame lie closer than this, and those in two frames hardly ever do.
    private const double SameFrame = 1;

    private const int MaxNamed = 10;

    private readonly Dictionary<string, Point> _approximate = [];
    private readonly List<(string Name, Point Point)> _control = [];
    private readonly HashSet<string> _trusted = [];

    /// <summary>Whether all were computed together, as those of a plan are.</summary>
    public bool AreOfPlan { get; set; }

    /// <summary>Where the file says that they lie in a grid which is not the job's, so that none may be held.</summary>
    public int? LineOfOtherGrid { get; set; }

    public void Trust(params ReadOnlySpan<string> names)
    {
        foreach (string name in names)
            _trusted.Add(name);
    }

    /// <summary>A point's first coordinates stay.</summary>
    public void Add(string name, Coordinates place, int line)
    {
        if (PointAt(place, line, Role.Free) is { } point)
            _approximate.TryAdd(name, point);
    }

    public void AddControl(string name, Coordinates place, int line)
    {
        Add(name, place, line);
        if (PointAt(place, line, Role.Fixed) is { } point)
            _control.Add((name, point));
    }

    /// <summary>Fixes the file's own control, in the parts that nothing else holds.</summary>
    public void Hold(Parts open)
    {
        if (LineOfOtherGrid is int line)
        {
            draft.Warn(
                file,
                line,
                "the job was set up in a grid or with a scale factor. It is adjusted with distances as on the ground, "
                    + "and the file's own control is not held. For control in a grid, name that with "
                    + $"{draft.Options.Wording.Projection}."
            );
            return;
        }
        foreach (var (name, point) in _control.Where(each => draft.HasPoint(each.Name)))
            draft.Give(draft.Ids.Find(name), Only(open, point), file);
    }

    /// <param name="hasBearings">Whether the job has an orientation that these coordinates may not share.</param>
    public void Start(bool hasBearings)
    {
        (int Index, Point Own)[] usable =
        [
            .. _approximate
                .Where(each => (AreOfPlan || _trusted.Contains(each.Key)) && draft.HasPoint(each.Key))
                .Select(each => (draft.Ids.Find(each.Key), each.Value)),
        ];
        Point[] known = draft.Points.ToArray();
        (int Index, Point Own)[] shared = Array.FindAll(usable, each =>
            each.Own.HasPlane && known[each.Index].HasPlane
        );
        double[] gaps = Array.ConvertAll(shared, each => each.Own.DistanceTo(known[each.Index]));
        double[] steps = [.. usable.Select(each => Math.Abs(each.Own.Z - known[each.Index].Z)).Where(double.IsFinite)];
        bool fitsPlane = !known.Any(point => point.HasPlane) || Fit(gaps, hasBearings && !AreOfPlan ? 2 : 1);
        bool fitsHeight = !known.Any(point => point.HasHeight) || Fit(steps, 1);
        if (AreOfPlan)
            RefuseNamesakes(shared, known);

        Parts fitting = (fitsPlane ? Parts.Plane : Parts.None) | (fitsHeight ? Parts.Height : Parts.None);
        foreach (var (index, own) in usable)
            draft.Give(index, Only(fitting, own), file);
        WarnOfUnobserved();

        static bool Fit(double[] gaps, int least) => gaps.Length >= least && Robust.Median(gaps) <= SameFrame;
    }

    private static Point? PointAt(Coordinates place, int line, Role role)
    {
        var point = new Point(place.X, place.Y, place.Z, line, role, role);
        point = double.IsNaN(place.X + place.Y) ? Only(Parts.Height, point) : point;
        return point.HasPlane || point.HasHeight ? point : null;
    }

    private static Point Only(Parts parts, Point point) =>
        point with
        {
            Position = parts.Has(Parts.Plane) ? point.Position : System.Numerics.Complex.NaN,
            Z = parts.Has(Parts.Height) ? point.Z : double.NaN,
        };

    // Each plan numbers its points from one. Whatever their frames, the same points lie equally far apart in both.
    private void RefuseNamesakes((int Index, Point Own)[] shared, Point[] known)
    {
        const double MaxScaleError = 0.01;
        if (shared is not [var first, _, ..])
            return;
        (int Index, Point Own)[] others = Array.FindAll(shared, each =>
        {
            double own = each.Own.DistanceTo(first.Own);
            return Math.Abs(own - known[each.Index].DistanceTo(known[first.Index])) > SameFrame + MaxScaleError * own;
        });
        if (2 * others.Length >= shared.Length)
            draft.Problem(
                file,
                others[0].Own.Line,
                "another file has points of the same names in other places: "
                    + $"{UserText.Quote(draft.Ids, others.Select(each => each.Index), MaxNamed)}. "
                    + "A name means one point in the whole job, so rename those that are not the same."
            );
    }

    private void WarnOfUnobserved()
    {
        string[] names = [.. _approximate.Keys.Where(name => !draft.HasPoint(name))];
        if (names.Length > 0)
            draft.Warn(
                file,
                _approximate[names[0]].Line,
                "no observation names these points, so the results lack them: "
                    + $"{UserText.List(names, UserText.Quote, ", ", MaxNamed)}."
            );
    }
}
