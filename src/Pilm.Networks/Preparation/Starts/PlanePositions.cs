using System.Numerics;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Grows the known points outwards. Where that stops, as at a traverse or a chain of free stations, it builds
/// a piece in coordinates of its own until the piece holds enough known points to be transformed onto them.
/// </summary>
internal sealed class PlanePositions
{
    private const int EnoughTies = 3;

    private readonly Sights _sights;
    private readonly Frame _known;

    private PlanePositions(Network network)
    {
        _sights = new Sights(network);
        _known = new Frame(_sights, isOriented: true, isScaled: true);
    }

    /// <param name="network">Gets the positions.</param>
    /// <param name="mayChooseFrame">Whether a network with too few known points may be placed anywhere.</param>
    public static void Derive(Network network, bool mayChooseFrame)
    {
        Point[] points = network.Points;
        int[] missing =
        [
            .. Enumerable.Range(0, points.Length).Where(p => points[p].Plane != Role.Unused && !points[p].HasPlane),
        ];
        if (missing.Length == 0)
            return;

        var positions = new PlanePositions(network);
        for (int p = 0; p < points.Length; p++)
            if (points[p].HasPlane)
                positions._known.Put(p, new Complex(points[p].X, points[p].Y));
        while (positions.Sweep(missing, mayChooseFrame && positions._known.Places.Count < 2)) { }
        foreach (int p in missing)
            if (positions._known.Places.TryGetValue(p, out Complex place))
                (points[p].X, points[p].Y) = (place.Real, place.Imaginary);
    }

    private bool Sweep(int[] missing, bool mayChooseFrame)
    {
        int before = _known.Places.Count;
        HashSet<int> tried = [];
        foreach (int seed in missing.OrderByDescending(p => _sights.FansAt[p].Sum(fan => fan.Bearings.Count)))
        {
            while (_known.Grow() >= 0) { }
            if (_known.Places.ContainsKey(seed) || tried.Contains(seed) || Begin(seed) is not { } piece)
                continue;

            int ties = piece.Places.Keys.Count(_known.Places.ContainsKey);
            for (int point; ties < EnoughTies && (point = piece.Grow()) >= 0; )
                ties += _known.Places.ContainsKey(point) ? 1 : 0;
            if (ties >= 2 || (mayChooseFrame && ties == _known.Places.Count && piece.Places.Count > 2))
                Join(piece);
            else
                tried.UnionWith(piece.Places.Keys);
        }
        return _known.Places.Count > before;
    }

    private Frame? Begin(int seed)
    {
        int[] targets = [.. _sights.FansAt[seed].SelectMany(fan => fan.Bearings.Keys)];
        if (targets.Length == 0)
            return null;
        var (other, length) = _sights
            .Lengths[seed]
            .Where(link => targets.Contains(link.Other))
            .OrderByDescending(link => link.Length)
            .FirstOrDefault((targets[0], 0));
        var piece = new Frame(_sights, isOriented: false, isScaled: length > 0);
        piece.Put(seed, 0);
        piece.Put(other, length > 0 ? length : 100);
        return piece;
    }

    private void Join(Frame piece)
    {
        var ties = piece
            .Places.Where(place => _known.Places.ContainsKey(place.Key))
            .Select(place => (Own: place.Value, Known: _known.Places[place.Key]))
            .ToList();
        Complex ownCentre = Sum(ties.Select(tie => tie.Own)) / Math.Max(1, ties.Count),
            knownCentre = Sum(ties.Select(tie => tie.Known)) / Math.Max(1, ties.Count);
        Complex turn =
            ties.Count < 2
                ? TurnByAzimuth(piece)
                : Sum(ties.Select(tie => (tie.Known - knownCentre) * Complex.Conjugate(tie.Own - ownCentre)))
                    / ties.Sum(tie => Math.Pow((tie.Own - ownCentre).Magnitude, 2));
        if (!(turn.Magnitude > 0 && Complex.IsFinite(turn)))
            turn = 1;
        if (piece.IsScaled)
            turn /= turn.Magnitude;
        foreach (var (point, place) in piece.Places.Where(place => !_known.Places.ContainsKey(place.Key)))
            _known.Put(point, knownCentre + turn * (place - ownCentre));

        static Complex Sum(IEnumerable<Complex> terms) => terms.Aggregate(Complex.Zero, Complex.Add);
    }

    private Complex TurnByAzimuth(Frame piece) =>
        piece
            .Places.Keys.SelectMany(point => _sights.FansAt[point])
            .Where(fan => fan.IsOriented)
            .SelectMany(fan =>
                fan.Bearings.Where(sight => piece.Places.ContainsKey(sight.Key))
                    .Select(sight => sight.Value - (piece.Places[sight.Key] - piece.Places[fan.Station]).Phase)
            )
            .Select(angle => Complex.FromPolarCoordinates(1, angle))
            .FirstOrDefault(Complex.One);
}
