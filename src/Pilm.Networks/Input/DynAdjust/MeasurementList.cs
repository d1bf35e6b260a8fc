using System.Text;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>What the first line or the first elements of a G, X or Y measurement say of all its members.</summary>
internal readonly record struct ClusterHeader(
    MeasurementType Type,
    int Line,
    ClusterCoordinates Coordinates,
    VarianceScales Scales,
    WrittenFrame Frame
);

/// <summary>Turns the measurements of one file into observations.</summary>
internal sealed class MeasurementList(PlacedStations stations, NetworkDraft draft, FrameAlignment frames, Source source)
{
    private bool _hasWarnedOfScale;

    public Source Source => source;

    public NetworkDraft Draft => draft;

    /// <summary>The observations that are components of positions written with an orthometric height.</summary>
    public List<int> OrthometricPositions { get; } = [];

    /// <summary>The station's index, or <see cref="Observation.None"/> after a problem has been noted.</summary>
    public int Find(ReadOnlySpan<char> name, int line, string role)
    {
        const int MaxBytesPerChar = 3;
        name = FieldText.Trim(name);
        int index = Observation.None;
        if (name.Length is > 0 and <= Limits.IdBytes)
        {
            Span<byte> bytes = stackalloc byte[MaxBytesPerChar * name.Length];
            index = stations.Ids.Find(bytes[..Encoding.UTF8.GetBytes(name, bytes)]);
        }
        if (index < 0)
            source.Refuse(name, line, $"the {role} station", "in any station file");
        return index;
    }

    /// <summary>Takes the standard deviation as it is written: that of an angle in arcseconds.</summary>
    public void Add(Observation observation)
    {
        ObservationKind kind = observation.Kind;
        if (kind.IsAngular)
        {
            observation.Sigma *= Angles.Arcsecond;
            observation.Unit = Unit.Degree;
        }
        if (observation.NamesAPointTwice())
            source.Problem(observation.Line, "the measurement names the same station twice.");
        if (observation.Sigma < Limits.MinSigma)
            source.Problem(observation.Line, "the standard deviation must be greater than zero.");
        if (kind.FaultOf(observation.Value) is { } fault)
            source.Problem(observation.Line, fault);
        if (draft.Observations.Count == Limits.Rows)
            throw source.Fatal(observation.Line, Limits.TooMany("observations"));
        draft.Observations.Add(observation with { File = source.Index });
    }

    /// <summary>A latitude, a longitude or an ellipsoidal height, which changes as its station's does.</summary>
    public void AddCoordinate(Observation observation, WrittenFrame frame)
    {
        if (frames.ChangeFrom(frame, source, observation.Line) is { } change && observation.From != Observation.None)
        {
            Ellipsoid ellipsoid = stations.Reference.Ellipsoid;
            var (place, height) = stations.StartOf(observation.From);
            double metresPerUnit = observation.Kind.IsAngular ? Angles.Arcsecond * ellipsoid.SemiMajorAxis : 1;
            var site = new Site(observation.From, place, source, observation.Line);
            Helmert helmert = frames.OfPosition(change, site, metresPerUnit * observation.Sigma);
            var moved = ellipsoid.FromGeocentric(helmert.Apply(ellipsoid.ToGeocentric(place, height)));
            observation.Value +=
                observation.Kind == ObservationKind.Latitude ? moved.Place.Latitude - place.Latitude
                : observation.Kind == ObservationKind.Longitude ? Angles.Wrap(moved.Place.Longitude - place.Longitude)
                : moved.Height - height;
        }
        Add(observation);
    }

    public void Add(ClusterHeader header, Cluster cluster)
    {
        bool holdsPositions = header.Type.Notation == Notation.PositionCluster;
        FrameChange? change = frames.ChangeFrom(header.Frame, source, header.Line);
        if (cluster.Members.Exists(member => member.From == Observation.None))
            return;
        for (int k = 0; header.Coordinates != ClusterCoordinates.Geocentric && k < cluster.Members.Count; k++)
            cluster.Members[k] = cluster.Members[k] with
            {
                Value = GeocentricOf(cluster.Members[k], header.Coordinates),
            };
        if (header.Coordinates != ClusterCoordinates.Geocentric || !header.Scales.IsUniform)
            cluster.Transform([.. cluster.Members.Select(member => MapOf(member, header))]);

        double factor = Math.Sqrt(VarianceFactorOf(header));
        if (change is not null && cluster.Members.TrueForAll(member => IsSound(member, header)))
            new ClusterAlignment(stations, frames, source, header).Apply(change, cluster, factor);

        int first = draft.Observations.Count;
        var sigmas = new double[Cluster.Size * cluster.Members.Count];
        for (int k = 0; k < sigmas.Length; k++)
            sigmas[k] = Math.Sqrt(Math.Max(0, cluster.Covariance(k, k)));
        for (int index = 0; index < cluster.Members.Count; index++)
        {
            ClusterMember member = cluster.Members[index];
            Coordinates value = member.Value;
            for (int axis = 0; axis < Cluster.Size; axis++)
            {
                ObservationKind kind = (holdsPositions ? ObservationKind.Position : ObservationKind.Baseline)[axis];
                double sigma = factor * sigmas[Cluster.Size * index + axis];
                Add(new Observation(kind, value[(Axis)axis], sigma, member.From, member.To) { Line = member.Line });
            }
        }
        if (header.Coordinates == ClusterCoordinates.Orthometric)
            OrthometricPositions.AddRange(Enumerable.Range(first, sigmas.Length));
        if (Array.TrueForAll(sigmas, sigma => sigma > 0))
            Correlate(cluster, first, sigmas, header.Line);
    }

    // Any other has a problem of its own already.
    private static bool IsSound(ClusterMember member, ClusterHeader header) =>
        !double.IsNaN(member.Value.Dot(member.Value))
        && (member.To != Observation.None || header.Type.Kind.PointCount == 1);

    private double VarianceFactorOf(ClusterHeader header)
    {
        double scale = header.Scales.All;
        if (scale == 1 || header.Scales.IsUniform || header.Type.Notation == Notation.PositionCluster)
            return scale;
        if (source.Options.Vscale is null && !_hasWarnedOfScale)
            source.Warn(
                header.Line,
                "Vscale is applied once. Beside a Pscale, Lscale or Hscale, DynAdjust 1.2.8 applies it twice, so its "
                    + $"results differ. To reproduce them, {source.Options.Wording.ChooseVscale}."
            );
        _hasWarnedOfScale = true;
        return source.Options.Vscale == VscaleUse.Twice ? scale * scale : scale;
    }

    private void Correlate(Cluster cluster, int first, double[] sigmas, int line)
    {
        double Coefficient(int i, int j) => cluster.Covariance(i, j) / (sigmas[i] * sigmas[j]);
        if (draft.Groups.Correlate(first, sigmas.Length, Coefficient, band: Cluster.Size * cluster.Reach) is { } cause)
            source.Problem(line, cause);
    }

    private Coordinates GeocentricOf(ClusterMember member, ClusterCoordinates coordinates)
    {
        var (latitude, longitude, height) = member.Value;
        if (ObservationKind.Latitude.FaultOf(latitude) is { } fault)
            source.Problem(member.Line, fault);
        if (coordinates == ClusterCoordinates.Orthometric)
            height += stations.Reference.GeoidAt(member.From).Height;
        return stations.Reference.Ellipsoid.ToGeocentric(new Geographic(latitude, longitude), height);
    }

    // From a member's own components to scaled geocentric ones, in the horizon of its first station.
    private Matrix3 MapOf(ClusterMember member, ClusterHeader header)
    {
        var (place, height) = stations.StartOf(member.From);
        var (east, north, up) = LocalFrame.At(place);
        var (_, ofNorth, ofEast, ofUp) = header.Scales;
        Matrix3 scaled = new Matrix3(
            Math.Sqrt(ofNorth) * north,
            Math.Sqrt(ofEast) * east,
            Math.Sqrt(ofUp) * up
        ).Transposed;
        if (header.Coordinates == ClusterCoordinates.Geocentric)
            return scaled * new Matrix3(north, east, up);

        Ellipsoid ellipsoid = stations.Reference.Ellipsoid;
        double perLatitude = ellipsoid.MeridianRadius(place.Latitude) + height;
        double perLongitude = (ellipsoid.PrimeVerticalRadius(place.Latitude) + height) * Math.Cos(place.Latitude);
        return scaled * new Matrix3(new(perLatitude, 0, 0), new(0, perLongitude, 0), new(0, 0, 1));
    }
}
