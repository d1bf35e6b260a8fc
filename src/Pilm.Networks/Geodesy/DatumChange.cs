using static System.FormattableString;

namespace Pilm.Networks.Geodesy;

/// <summary>The way from a network's datum to a layer's, through WGS 84. It serves maps, and no survey.</summary>
internal sealed class DatumChange(
    Ellipsoid source,
    DatumTransformation first,
    Ellipsoid target,
    DatumTransformation second
)
{
    // In metres: how far the frames that were measured by satellite lie from WGS 84.
    private const double GeocentricAccuracy = 2;

    /// <summary>Completes "The datum was changed …".</summary>
    public string Description
    {
        get
        {
            int[] codes = [.. new[] { first.Code, second.Code }.OfType<int>()];
            string sets = string.Join(" and ", codes.Select(code => $"{EpsgCodes.Prefix}{code}"));
            double accuracy = double.Hypot(first.Accuracy, second.Accuracy);
            if (double.IsNaN(accuracy))
                return "by the shift in the system's definition";
            return Invariant($"{(sets == "" ? "without a shift" : $"by {sets}")}, good to about {accuracy:0.#} m");
        }
    }

    /// <summary>Null if none is needed.</summary>
    /// <param name="from">The network's system.</param>
    /// <param name="to">The layer's.</param>
    /// <param name="place">Where the network lies.</param>
    /// <exception cref="InputException">With a sentence that says why there is no way.</exception>
    public static DatumChange? Between(CoordinateSystem from, CoordinateSystem to, Geographic place)
    {
        return from.GeographicCode == to.GeographicCode ? null : new(from.Ellipsoid, Way(from), to.Ellipsoid, Way(to));

        DatumTransformation Way(CoordinateSystem system) =>
            ToWgs84(system, place) switch
            {
                null => throw new InputException(
                    $"No shift between WGS 84 and the datum of {system.Title} is known for this place."
                ),
                { Accuracy: > EpsgDatum.MapAccuracy and var metres } => throw new InputException(
                    Invariant($"The best shift between WGS 84 and the datum of {system.Title} may be {metres} m off.")
                ),
                var found => found,
            };
    }

    public Geographic Apply(Geographic place) => second.Shift.FromWgs84(target, first.Shift.ToWgs84(source, place));

    private static DatumTransformation? ToWgs84(CoordinateSystem system, Geographic place)
    {
        if (EpsgDatum.Find(system.GeographicCode) is { } datum)
            return datum.ToWgs84At(place);
        if (system.ToWgs84 is { } own)
            return new DatumTransformation(Code: null, Accuracy: double.NaN, own);

        // An unknown datum on the modern ellipsoid is centred on the earth, except in a few countries such as Greece.
        bool isModern = system.Ellipsoid.IsLike(Ellipsoid.Grs80);
        bool isNamed = system.Grid is not null || system.Name != "";
        return isModern && !(isNamed && EpsgDatum.All.Any(IsShiftedHere))
            ? new DatumTransformation(Code: null, GeocentricAccuracy, default)
            : null;

        bool IsShiftedHere(EpsgDatum other) =>
            other.Ellipsoid.IsLike(Ellipsoid.Grs80) && other.Area.Contains(place) && other.IsShiftedAt(place);
    }
}
