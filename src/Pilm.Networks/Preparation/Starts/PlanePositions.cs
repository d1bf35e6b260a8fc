using Pilm.Networks.Kinds;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Grows the known points outwards. Where that stops, as at a traverse or a chain of free stations, it builds a
/// piece in coordinates of its own until the piece can be transformed onto them.
/// </summary>
internal sealed class PlanePositions
{
    // A third common point steadies a transformation, and outvotes a wrong one.
    private const int EnoughTies = 3;

    // A piece starts from a baseline of two points, which has this length if none was measured.
    private const int BaselinePoints = 2;
    private const double ArbitraryBaseline = 100;

    private readonly Point[] _points;
    private readonly Sights _sights;
    private readonly LocalSystem _known;
    private readonly bool _mayChooseFrame;
    private readonly double _usualSight;

    // Known points that are too far from any missing one to matter.
    private readonly int _knownElsewhere;

    // Pieces that fit in several ways, or in none that was found.
    private readonly List<(LocalSystem Piece, Similarity[] Fits)> _loosePieces = [];

    /// <param name="network">Gets the positions.</param>
    /// <param name="reduced">Its reduced observations.</param>
    /// <param name="mayChooseFrame">Whether a network with too few known points may be placed anywhere.</param>
    public PlanePositions(Network network, ReducedObservations reduced, bool mayChooseFrame)
    {
        _points = network.Points;
        _sights = new Sights(network, reduced);
        _known = new LocalSystem(_sights, FrameKnows.North);
        _mayChooseFrame = mayChooseFrame;
        _usualSight = network.UsualSightLength();
        for (int p = 0; p < _points.Length; p++)
        {
            if (_points[p].HasPlane && _sights.Neighbours.Contains(p))
                _known.Put(p, _points[p].Position);
            else if (_points[p].HasPlane)
                _knownElsewhere++;
        }
    }

    public long Work => _sights.Work;

    private int KnownCount => _known.Positions.Count + _knownElsewhere;

    /// <summary>Places all points that have only one position.</summary>
    public void Derive()
    {
        int[] seeds =
        [
            .. _sights.SetsAt.OrderByDescending(sets => sets.Sum(set => set.Directions.Count)).Select(sets => sets.Key),
        ];
        int before;
        do
        {
            before = KnownCount;
            _known.PlaceAll();
            Sweep(seeds, _mayChooseFrame && KnownCount < Similarity.MinTies);
        } while (KnownCount > before);
        WritePositions();
    }

    /// <summary>Places all points, at random where they have several positions or none.</summary>
    public void Guess(SeededRandom random)
    {
        Derive();
        var guesses = new Guesses(_known, _sights, _usualSight, random);

        // A piece may be bent by a mistake, so every other guess does without it.
        if (_loosePieces.Count > 0 && random.Next(2) == 0)
        {
            var (piece, fits) = _loosePieces[random.Next(_loosePieces.Count)];
            Join(piece, fits is [] ? guesses.FitOf(piece, ArbitraryBaseline) : fits[random.Next(fits.Length)]);
        }
        guesses.Place([.. Enumerable.Range(0, _points.Length).Where(p => _points[p].LacksPlane)]);
        WritePositions();
    }

    private void WritePositions()
    {
        foreach (var (point, position) in _known.Positions)
        {
            if (_points[point].LacksPlane)
                _points[point].Position = position;
        }
    }

    private void Sweep(int[] seeds, bool mayChooseFrame)
    {
        _loosePieces.Clear();
        HashSet<int> tried = [];
        foreach (int seed in seeds)
        {
            if (tried.Contains(seed) || BeginPiece(seed) is not { } piece)
                continue;
            Similarity[] fits = Fits(piece, mayChooseFrame);
            if (fits is [var only])
            {
                Join(piece, only);
                continue;
            }
            tried.UnionWith(piece.Positions.Keys);
            if (fits.Length > 1 || piece.Positions.Count > BaselinePoints)
                _loosePieces.Add((piece, fits));
        }
    }

    // The baseline is the seed's longest sight of known length, or else its first. One of its ends must be missing.
    private LocalSystem? BeginPiece(int seed)
    {
        IEnumerable<int> sighted = _sights.SetsAt[seed].SelectMany(set => set.Directions.Keys);
        int[] targets = [.. sighted.Where(target => !_known.Holds(seed) || !_known.Holds(target))];
        if (targets.Length == 0)
            return null;
        IEnumerable<PlaneLength> measured = _sights.LegsFrom[seed].IntersectBy(targets, leg => leg.To);
        PlaneLength baseline = measured
            .OrderByDescending(leg => leg.Length)
            .FirstOrDefault(new PlaneLength(seed, targets[0], 0));
        if (baseline.Length == 0 && _known.Holds(seed))
            return null;
        var piece = new LocalSystem(_sights, baseline.Length > 0 ? FrameKnows.Lengths : FrameKnows.Angles);
        piece.Put(seed, 0);
        piece.Put(baseline.To, piece.IsScaled ? baseline.Length : ArbitraryBaseline);
        return piece;
    }

    // Grows the piece until it holds enough known points, and returns the ways in which it fits onto them.
    private Similarity[] Fits(LocalSystem piece, bool mayChooseFrame)
    {
        List<int> tied = [.. piece.Positions.Keys.Where(_known.Holds)];
        while (tied.Count < EnoughTies && piece.PlaceNext() is int point)
        {
            if (_known.Holds(point))
                tied.Add(point);
        }
        if (tied.Count >= Similarity.MinTies)
            return
            [
                Similarity.Fit([.. tied.Select(p => new Tie(piece.Positions[p], _known.Positions[p]))], piece.IsScaled),
            ];

        var joint = new LooseJoint(piece, _known, _sights);
        Similarity[] fits = piece.IsScaled ? joint.Solve() : [];
        bool holdsAllKnown = tied.Count == KnownCount && piece.Positions.Count > BaselinePoints;
        return fits is [] && mayChooseFrame && holdsAllKnown ? [joint.Anywhere()] : fits;
    }

    private void Join(LocalSystem piece, Similarity onto)
    {
        foreach (var (point, position) in piece.Positions.Where(entry => !_known.Holds(entry.Key)))
            _known.Put(point, onto.Apply(position));
        _known.PlaceAll();
    }
}
