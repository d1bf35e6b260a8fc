using Pilm.Networks;
using Pilm.Sparse;

namespace Pilm.Experiments.Simulation;

/// <summary>
/// The cadastre of section 4 of the PILM paper: a quarter of the nodes of a square grid, observed until each
/// point takes part in six observations on average.
/// </summary>
internal sealed class Cadastre
{
    // The paper's figures.
    private const int ObservationsPerPoint = 6;
    private const double LengthSigma = 0.01;
    private const double AngleSigma = Angles.Degree;
    private const double MapSigma = 1;
    private const double ControlSigma = 0.01;
    private const double ControlShare = 0.01;

    // The paper leaves open the spacing, and how much likelier near neighbours are. Here a neighbour's chance falls
    // by a factor of e with every two grid steps, and those beyond four are tried only for want of others.
    private const double Spacing = 10;
    private const double DecaySteps = 2;
    private const int ReachSteps = 4;

    // Coordinates as large as UTM's.
    private const double FalseEasting = 500_000;
    private const double FalseNorthing = 5_000_000;

    private readonly SeededRandom _random;
    private readonly double _noise;
    private readonly int _side;

    // A random numbering of the grid's nodes. The first of them are the points.
    private readonly int[] _nodeOfPoint;
    private readonly int[] _pointAtNode;
    private readonly Point[] _truth;
    private readonly List<(int Point, double Chance)> _neighbours = [];
    private readonly List<Observation> _observations = [];

    private Cadastre(int count, long seed, double noise)
    {
        _random = new SeededRandom(seed);
        _noise = noise;
        _side = (int)Math.Ceiling(2 * Math.Sqrt(count));
        _nodeOfPoint = Indices.Identity(_side * _side);
        _random.Shuffle<int>(_nodeOfPoint);
        _pointAtNode = Indices.Inverse(_nodeOfPoint);
        _truth = [.. _nodeOfPoint.Take(count).Select(PointAt)];
    }

    /// <param name="count">The number of points, at least 3.</param>
    /// <param name="seed">The same seed gives the same network.</param>
    /// <param name="noise">A factor on every standard deviation.</param>
    public static Simulated Generate(int count, long seed, double noise = 1)
    {
        var cadastre = new Cadastre(count, seed, noise);
        cadastre.Survey();
        Point[] start = cadastre.Digitise();
        IEnumerable<string> ids = Enumerable.Range(1, count).Select(number => $"P{number}");
        return Simulated.Of(ids, start, cadastre._observations, Layout.XY, cadastre._truth);
    }

    private Point PointAt(int node)
    {
        var (row, column) = Math.DivRem(node, _side);
        double x = FalseEasting + Spacing * column;
        double y = FalseNorthing + Spacing * row;
        return new Point(x, y, double.NaN, 0, Role.Free, Role.Unused);
    }

    private void Survey()
    {
        long takingPart = 0;
        while (takingPart < (long)ObservationsPerPoint * _truth.Length)
        {
            int from = _random.Next(_truth.Length);
            _neighbours.Clear();
            for (int reach = ReachSteps; _neighbours.Count < 2; reach *= 2)
                FindNeighbours(_nodeOfPoint[from], reach);
            int to = DrawNeighbour();
            int third = DrawNeighbour();
            Observation observation = Observe(from, to, third);
            _observations.Add(observation);
            takingPart += observation.PointCount;
        }
    }

    // Every point is observed once, from a map or as control, and starts there.
    private Point[] Digitise()
    {
        Point[] start = [.. _truth];
        for (int p = 0; p < start.Length; p++)
        {
            double sigma = _noise * (_random.NextDouble() < ControlShare ? ControlSigma : MapSigma);
            start[p].X += sigma * _random.NextGaussian();
            start[p].Y += sigma * _random.NextGaussian();
            _observations.Add(new Observation(ObservationKind.X, start[p].X, sigma, p));
            _observations.Add(new Observation(ObservationKind.Y, start[p].Y, sigma, p));
        }
        return start;
    }

    private void FindNeighbours(int node, int reach)
    {
        _neighbours.Clear();
        var (row, column) = Math.DivRem(node, _side);
        for (int y = Math.Max(0, row - reach); y <= Math.Min(_side - 1, row + reach); y++)
        {
            for (int x = Math.Max(0, column - reach); x <= Math.Min(_side - 1, column + reach); x++)
            {
                int other = y * _side + x;
                if (other == node || _pointAtNode[other] >= _truth.Length)
                    continue;
                double steps = double.Hypot(x - column, y - row);
                _neighbours.Add((_pointAtNode[other], Math.Exp(-steps / DecaySteps)));
            }
        }
    }

    // Without replacement.
    private int DrawNeighbour()
    {
        double rest = _random.NextDouble() * _neighbours.Sum(neighbour => neighbour.Chance);
        int index = 0;
        while (index < _neighbours.Count - 1 && rest > _neighbours[index].Chance)
        {
            rest -= _neighbours[index].Chance;
            index++;
        }
        int point = _neighbours[index].Point;
        _neighbours.RemoveAt(index);
        return point;
    }

    // A distance, an offset or an angle, with equal chances.
    private Observation Observe(int from, int to, int third)
    {
        double lineX = _truth[to].X - _truth[from].X;
        double lineY = _truth[to].Y - _truth[from].Y;
        double thirdX = _truth[third].X - _truth[from].X;
        double thirdY = _truth[third].Y - _truth[from].Y;
        double length = double.Hypot(lineX, lineY);
        double cross = thirdX * lineY - thirdY * lineX;
        double error = _noise * _random.NextGaussian();
        switch (_random.Next(3))
        {
            case 0:
                double distance = Math.Abs(length + LengthSigma * error);
                return new Observation(ObservationKind.Distance, distance, _noise * LengthSigma, from, to);
            case 1:
                double offset = cross / length + LengthSigma * error;
                return new Observation(ObservationKind.Offset, offset, _noise * LengthSigma, from, to)
                {
                    ThirdPoint = third,
                };
            default:
                double dot = lineX * thirdX + lineY * thirdY;
                double angle = Angles.Positive(Math.Atan2(cross, dot) + AngleSigma * error);
                return new Observation(ObservationKind.Angle, angle, _noise * AngleSigma, from, to)
                {
                    ThirdPoint = third,
                    Unit = Unit.Degree,
                };
        }
    }
}
