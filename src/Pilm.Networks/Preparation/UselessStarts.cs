using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Continuation;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Sets aside the given plane positions that would only mislead: placeholders such as the station's own position or
/// zero, and those that most of their lengths contradict.
/// </summary>
internal sealed class UselessStarts(Network network, IEnumerable<int> partlyHeld)
{
    // A length is contradicted if the starts miss it by this share, and by more than any noise.
    private const double GrossShare = 0.5;

    private readonly Dictionary<int, Complex> _setAside = [];

    public void SetAside()
    {
        Point[] points = network.Points;
        bool[] isOpen = OnlyStarts();
        if (!isOpen.Contains(true))
            return;

        var (lengths, contradicted, coincident) = Tally();
        IEnumerable<int> onTop = coincident.SelectMany(WorseEnds);
        int[] useless =
        [
            .. Enumerable.Range(0, points.Length).Where(p => isOpen[p] && ShareAt(p) > GrossShare).Union(onTop),
        ];
        foreach (int point in useless)
        {
            _setAside[point] = points[point].Position;
            points[point].Position = Complex.NaN;
        }

        double ShareAt(int point) => (double)contradicted[point] / Math.Max(1, lengths[point]);
        IEnumerable<int> WorseEnds((int A, int B) ends)
        {
            int[] open = Array.FindAll([ends.A, ends.B], point => isOpen[point]);
            return open.Where(point => ShareAt(point) == open.Max(ShareAt));
        }
    }

    /// <summary>Gives those back for which nothing better was found, and names the rest.</summary>
    public void Settle()
    {
        int[] derived = [.. _setAside.Keys.Where(point => network.Points[point].HasPlane)];
        foreach (int point in _setAside.Keys.Except(derived))
            network.Points[point].Position = _setAside[point];
        if (derived.Length > 0)
            network.Warnings.Add(
                "The starting values of these points lie on another point or far from where their observations put "
                    + $"them, and were derived anew: {network.QuotedIds(derived)}."
            );
    }

    // The starts of a datum point, or of one that is observed or partly held, have a meaning of their own.
    [MethodImpl(Hot)]
    private bool[] OnlyStarts()
    {
        bool[] isOpen = Array.ConvertAll(network.Points, point => point.Plane == Role.Free && point.HasPlane);
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            if (observation.Kind == ObservationKind.X && observation.IsInUse)
                isOpen[observation.From] = false;
        }
        foreach (int point in partlyHeld)
            isOpen[point] = false;
        return isOpen;
    }

    [MethodImpl(Hot)]
    private (int[] Lengths, int[] Contradicted, List<(int A, int B)> Coincident) Tally()
    {
        Point[] points = network.Points;
        var lengths = new int[points.Length];
        var contradicted = new int[points.Length];
        List<(int, int)> coincident = [];
        Parts[] needs = ObservationKind.NeedsOfAll(network.Layout);
        foreach (ref readonly Observation sight in network.Observations.AsSpan())
        {
            ObservationKind kind = sight.Kind;
            if (!sight.IsInUse || !(kind.IsAngular || kind.IsDistance) || !needs[kind.Number].Has(Parts.Plane))
                continue;
            bool isLevel = needs[kind.Number] == Parts.Plane;
            for (int slot = 1; slot < kind.PointCount; slot++)
            {
                bool mayBePlumb = !isLevel && kind.IsDistance;
                if (!mayBePlumb && points[sight.From].Position == points[sight.PointAt(slot)].Position)
                    coincident.Add((sight.From, sight.PointAt(slot)));
            }

            // A range may have any bias.
            double apart = (points[sight.To].Position - points[sight.From].Position).Magnitude;
            if (!kind.IsDistance || kind == ObservationKind.Range || double.IsNaN(apart))
                continue;
            double excess = isLevel ? Math.Abs(apart - sight.Value) : apart - sight.Value;
            int isGross = excess > GrossShare * sight.Value + Multistart.GrossSigmas * sight.Sigma ? 1 : 0;
            lengths[sight.From]++;
            lengths[sight.To]++;
            contradicted[sight.From] += isGross;
            contradicted[sight.To] += isGross;
        }
        return (lengths, contradicted, coincident);
    }
}
