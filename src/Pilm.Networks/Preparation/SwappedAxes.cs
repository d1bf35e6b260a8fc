using System.Numerics;
using Pilm.Continuation;
using Pilm.Networks.Modelling;
using Pilm.Networks.Preparation.Starts;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Refuses coordinates whose x and y have changed places. That mirrors the control, which lengths never notice and
/// angles do.
/// </summary>
internal sealed class SwappedAxes
{
    // Starts are derived again for each guess, which a large network has no time for. A sample of it is judged by the
    // coordinates that it was given.
    private const int MaxObservations = 5000;
    private const int MaxPointsTried = 12;

    // A misclosure of this share of its sight is neither noise nor a rough start.
    private const double GrossShare = 0.2;

    // A guess must leave no more than this share of the gross misclosures.
    private const double MaxShareLeft = 0.25;

    // A stray point lies this many times further out than the usual one, and than its own swap.
    private const double StrayFactor = 100;

    // In metres: the northings and eastings of a UTM zone, where they cannot be taken for each other.
    private const double MinNorthing = 3e6;
    private const double MaxNorthing = 1e7;
    private const double MinEasting = 1.6e5;
    private const double MaxEasting = 8.4e5;

    private const string WayOut = "If they are right, head their columns easting and northing";

    private readonly Network _network;
    private readonly Network _sample;
    private readonly int[] _original;
    private readonly int _threads;

    // How many points get no start from the coordinates as given.
    private int? _unplaced;

    /// <param name="network">With the coordinates as they were given.</param>
    /// <param name="threads">The result does not depend on it.</param>
    public SwappedAxes(Network network, int threads)
    {
        _threads = threads;
        _network = network;
        IEnumerable<int> sights = network.RowsInUse(o => o.PointCount > 1);
        var excerpt = new Excerpt(network, sights.Take(MaxObservations), point => network.Points[point]);
        _sample = excerpt.Network;
        _original = [.. excerpt.Points];
    }

    private bool IsWhole => _sample.Observations.Length < MaxObservations;

    public void Check()
    {
        int[] known = [.. _sample.PointsWhere(point => point.HasPlane)];
        if (!_network.HasPlane || known.Length == 0 || !_sample.Observations.Any(o => o.Kind != ObservationKind.Range))
            return;
        int[] control = Array.FindAll(known, point => !_sample.Points[point].AdjustsPlane);
        int asGiven = GrossCount([]);

        // A blunder spreads through derived starts by chance, so only given ones may be left with some misfit.
        double allowed = known.Length == _sample.Points.Length || !IsWhole ? MaxShareLeft * asGiven : 0;
        if (asGiven > 0 && GrossCount(known) <= allowed)
            Say(_original[control.FirstOrDefault(known[0])], "the coordinates", "the angles fit their mirror image");
        else if ((Stray() ?? Misplaced(control, asGiven)) is int point)
            Say(
                point,
                $"the point {_network.QuotedId(point)}",
                "it fits the others only the other way round",
                HoldsOthers(point)
            );
        else if (LooksLikeNorthingFirst(_sample.Points[known[0]]) && GrossCount(known) <= asGiven)
            Say(
                _original[known[0]],
                "the coordinates",
                $"x is of the size of a northing, and y of an easting. {WayOut}"
            );
    }

    private static Complex Swapped(Complex position) => new(position.Imaginary, position.Real);

    private bool LooksLikeNorthingFirst(Point point) =>
        _network.Axes == Axes.EastNorth
        && !_network.Rules.HasNamedAxes
        && point is { X: >= MinNorthing and <= MaxNorthing, Y: >= MinEasting and <= MaxEasting }
        && _sample.Observations.Any(observation => observation.Kind.IsAngular);

    // A mere start is derived anew, and a point that nothing sights does no harm.
    private bool HoldsOthers(int point)
    {
        Observation[] atPoint = [.. _network.ObservationsInUse.Where(o => o.Points.Contains(point))];
        bool isControl = _network.Points[point].Plane != Role.Free || atPoint.Any(o => o.Kind == ObservationKind.X);
        return isControl && atPoint.Any(o => o.PointCount > 1 && o.Kind.Needs(_network.Layout).Has(Parts.Plane));
    }

    private void Say(int point, string what, string evidence, bool spoilsResult = true)
    {
        string axes = _network.Axes == Axes.EastNorth ? " x must be east, and y north." : "";
        string finding = $"{_network.WhereIs(point)}: the axes of {what} look swapped, as {evidence}.{axes}";
        if (spoilsResult && !_network.Rules.KeepsOwnModel)
            throw new InputException(finding);
        _network.Warnings.Add(finding);
    }

    // A point of the whole network that lies far outside it, and would lie within.
    private int? Stray()
    {
        Point[] points = _network.Points;
        int stride = 1 + points.Length / MaxObservations;
        IEnumerable<int> sample = Enumerable.Range(0, (points.Length + stride - 1) / stride).Select(k => k * stride);
        int[] placed = [.. sample.Where(point => points[point].HasPlane)];
        Complex[] some = Array.ConvertAll(placed, point => points[point].Position);
        if (some.Length <= Similarity.MinTies)
            return null;
        Complex middle = Similarity.MiddleOf(some);
        double far = StrayFactor * Robust.Median(some.Select(position => (position - middle).Magnitude));
        return IndexSearch.First(points.Length, _threads, point => IsStray(points[point].Position));

        bool IsStray(Complex position) => Gap(position) > far && StrayFactor * Gap(Swapped(position)) < Gap(position);

        double Gap(Complex position) =>
            Math.Abs(position.Real - middle.Real) + Math.Abs(position.Imaginary - middle.Imaginary);
    }

    private int? Misplaced(int[] control, int asGiven)
    {
        // Two points fit any network that is free to stretch.
        if (asGiven == 0 || !IsWhole || control.Length <= Similarity.MinTies)
            return null;
        IEnumerable<int> fitting = control.Take(MaxPointsTried).Where(point => GrossCount([point]) == 0);
        return fitting.Select(point => (int?)_original[point]).FirstOrDefault();
    }

    // A point that can no longer be placed counts too.
    private int GrossCount(int[] swapped)
    {
        Network draft = _sample.With([.. _sample.Points], _sample.Observations);
        foreach (int point in swapped)
            draft.Points[point].Position = Swapped(draft.Points[point].Position);
        if (IsWhole)
            new Chain(draft, mayChooseFrame: true).Derive();

        int lost = draft.PointsWhere(point => point.LacksPlane).Count();
        draft.Observations = Array.FindAll(draft.Observations, o =>
            o.Points.All(point => !draft.Points[point].LacksStart)
        );
        _unplaced ??= lost;

        // Near a line of symmetry any swap fits roughly, so one that has no rough start to excuse it must fit closely.
        bool mustClose = swapped is not [] && !_sample.Points.Any(point => point.HasPlane && point.AdjustsPlane);
        double share = mustClose ? StartingValues.GrossShare : GrossShare;
        return Math.Max(0, lost - _unplaced.Value) + Misclosure.AllOf(draft).FindAll(IsGross).Count;

        bool IsGross(Misclosure misclosure)
        {
            Observation sight = draft.Observations[misclosure.Observation];
            bool isLevel = sight.Kind.Needs(draft.Layout) == Parts.Plane && sight.Kind != ObservationKind.Range;
            return isLevel
                && (!mustClose || misclosure.Sigmas > Multistart.GrossSigmas)
                && misclosure.Metres > share * draft.HorizontalLengthOf(sight)
                && draft.HorizontalLengthOf(sight) > 0;
        }
    }
}
