using System.Numerics;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Grows the known points outwards. Where that stops, as at a traverse or a chain of free stations, it builds a
/// piece in coordinates of its own until the piece holds enough known points to be transformed onto them.
/// </summary>
internal sealed class PlanePositions
{
    // Two common points determine a similarity transformation, and a third steadies it.
    private const int MinTies = 2;
    private const int EnoughTies = 3;

    // A piece starts from a baseline of two points, which has this length if none was measured.
    private const int BaselinePoints = 2;
    private const double ArbitraryBaseline = 100;

    private readonly Sights _sights;
    private readonly Frame _known;

    private PlanePositions(Sights sights, Point[] points)
    {
        _sights = sights;
        _known = new Frame(sights, isOriented: true, isScaled: true);
        for (int p = 0; p < points.Length; p++)
        {
            if (points[p].HasPlane)
                _known.Put(p, new Complex(points[p].X, points[p].Y));
        }
    }

    /// <param name="network">Gets the positions.</param>
    /// <param name="clues">Its clues.</param>
    /// <param name="mayChooseFrame">Whether a network with too few known points may be placed anywhere.</param>
    public static void Derive(Network network, Clues clues, bool mayChooseFrame)
    {
        Point[] points = network.Points;
        int[] missing = [.. Enumerable.Range(0, points.Length).Where(p => points[p].LacksPlane)];
        if (missing.Length == 0)
            return;

        Dictionary<int, Complex> found = new PlanePositions(new Sights(network, clues), points).Place(
            missing,
            mayChooseFrame
        );
        foreach (int p in missing.Where(found.ContainsKey))
        {
            points[p].X = found[p].Real;
            points[p].Y = found[p].Imaginary;
        }
    }

    private static Complex Sum(IEnumerable<Complex> terms) => terms.Aggregate(Complex.Zero, Complex.Add);

    private Dictionary<int, Complex> Place(int[] missing, bool mayChooseFrame)
    {
        int[] seeds = [.. missing.OrderByDescending(p => _sights.SetsAt[p].Sum(set => set.Directions.Count))];
        int before;
        do
        {
            before = _known.Positions.Count;
            Sweep(seeds, mayChooseFrame && before < MinTies);
        } while (_known.Positions.Count > before);
        return _known.Positions;
    }

    private void Sweep(int[] seeds, bool mayChooseFrame)
    {
        HashSet<int> tried = [];
        foreach (int seed in seeds)
        {
            _known.PlaceAll();
            if (_known.Holds(seed) || tried.Contains(seed) || BeginPiece(seed) is not { } piece)
                continue;
            int ties = GrowUntilTied(piece);
            bool holdsAllKnown = ties == _known.Positions.Count && piece.Positions.Count > BaselinePoints;
            if (ties >= MinTies || (mayChooseFrame && holdsAllKnown))
                Join(piece);
            else
                tried.UnionWith(piece.Positions.Keys);
        }
    }

    // The baseline is the seed's longest sight of known length, or else its first.
    private Frame? BeginPiece(int seed)
    {
        int[] targets = [.. _sights.SetsAt[seed].SelectMany(set => set.Directions.Keys)];
        if (targets.Length == 0)
            return null;
        IEnumerable<Leg> measured = _sights.LegsFrom[seed].Where(leg => targets.Contains(leg.To));
        Leg baseline = measured.OrderByDescending(leg => leg.Length).FirstOrDefault(new Leg(seed, targets[0], 0));
        var piece = new Frame(_sights, isOriented: false, isScaled: baseline.Length > 0);
        piece.Put(seed, 0);
        piece.Put(baseline.To, piece.IsScaled ? baseline.Length : ArbitraryBaseline);
        return piece;
    }

    // Returns how many known points the piece holds.
    private int GrowUntilTied(Frame piece)
    {
        int ties = piece.Positions.Keys.Count(_known.Holds);
        while (ties < EnoughTies && piece.PlaceNext() is int point)
        {
            if (_known.Holds(point))
                ties++;
        }
        return ties;
    }

    // A Helmert transformation, whose rotation and scale are one complex factor.
    private void Join(Frame piece)
    {
        int[] ties = [.. piece.Positions.Keys.Where(_known.Holds)];
        Complex ownCentre = Sum(ties.Select(tie => piece.Positions[tie])) / Math.Max(1, ties.Length);
        Complex knownCentre = Sum(ties.Select(tie => _known.Positions[tie])) / Math.Max(1, ties.Length);
        Complex[] own = Array.ConvertAll(ties, tie => piece.Positions[tie] - ownCentre);
        Complex[] known = Array.ConvertAll(ties, tie => _known.Positions[tie] - knownCentre);

        Complex factor = ties.Length < MinTies ? RotationByAzimuth(piece) : BestFactor(own, known);
        if (!(factor.Magnitude > 0 && Complex.IsFinite(factor)))
            factor = 1;
        if (piece.IsScaled)
            factor /= factor.Magnitude;
        foreach (var (point, position) in piece.Positions)
        {
            if (!_known.Holds(point))
                _known.Put(point, knownCentre + factor * (position - ownCentre));
        }
    }

    private static Complex BestFactor(Complex[] from, Complex[] to)
    {
        Complex products = Sum(to.Zip(from, (target, source) => target * Complex.Conjugate(source)));
        return products / from.Sum(source => Math.Pow(source.Magnitude, 2));
    }

    private Complex RotationByAzimuth(Frame piece)
    {
        IEnumerable<DirectionSet> sets = piece.Positions.Keys.SelectMany(point => _sights.SetsAt[point]);
        foreach (DirectionSet set in sets.Where(set => set.IsOriented))
        {
            foreach (var (target, bearing) in set.Directions)
            {
                if (!piece.Holds(target))
                    continue;
                Complex sight = piece.Positions[target] - piece.Positions[set.Station];
                return Complex.FromPolarCoordinates(1, bearing - sight.Phase);
            }
        }
        return Complex.One;
    }
}
