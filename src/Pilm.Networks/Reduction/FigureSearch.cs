using System.Numerics;

namespace Pilm.Networks.Reduction;

/// <summary>A line whose bearing is known up to half a turn. That or its length may be NaN.</summary>
internal readonly record struct FigureLine(int From, int To, double Bearing, double Length)
{
    public Complex Direction => Complex.FromPolarCoordinates(1, Bearing);

    public bool IsSighted => !double.IsNaN(Bearing);

    public bool IsLeg => IsSighted && Length > 0;

    public FigureLine Reversed => this with { From = To, To = From };
}

/// <summary>
/// Builds figures from lines that may each run either way. It adds one point at a time, follows all choices at once,
/// and keeps the points on which those that close agree.
/// </summary>
internal sealed class FigureSearch
{
    // Enough for a traverse of a dozen legs. Beyond that, wrong choices close by chance.
    private const int MaxChoices = 4096;

    // A point is checked against so many others.
    private const int MaxChecks = 6;

    // A line closes within these, which allow for a projection's scale.
    private const double GapShare = 0.002;
    private const double GapMetres = 0.05;

    // Of the angle at which two sights may be intersected.
    private const double MinSine = 0.1;

    private readonly ILookup<int, FigureLine> _linesFrom;
    private readonly Dictionary<int, Complex> _control;
    private readonly HashSet<int> _taken = [];
    private readonly Dictionary<int, (int Figure, Complex Position)> _placed = [];

    // The figure in hand: its points that are still in doubt, and for each choice their positions.
    private readonly List<int> _pending = [];
    private readonly List<int> _controlInFigure = [];
    private List<Complex[]> _choices = [];
    private int _figure;

    public FigureSearch(IEnumerable<FigureLine> lines, Dictionary<int, Complex> control)
    {
        _linesFrom = lines.SelectMany(line => (FigureLine[])[line, line.Reversed]).ToLookup(line => line.From);
        _control = control;
    }

    /// <summary>Each figure lies in a frame of its own.</summary>
    public Dictionary<int, (int Figure, Complex Position)> Place()
    {
        SetAsideSpurs();
        foreach (FigureLine line in _linesFrom.SelectMany(lines => lines).Where(line => line.IsLeg))
        {
            if (!_taken.Contains(line.From) && !_taken.Contains(line.To))
                Grow(line);
        }
        return _placed;
    }

    private static bool Closes(Complex found, in FigureLine line)
    {
        double allowed = GapShare * found.Magnitude + GapMetres;
        double across = line.IsSighted ? (found / line.Direction).Imaginary : 0;
        return Math.Abs(across) <= allowed && !(Math.Abs(found.Magnitude - line.Length) > allowed);
    }

    // Nothing checks them, and each would double the choices.
    private void SetAsideSpurs()
    {
        var degrees = _linesFrom.ToDictionary(lines => lines.Key, lines => lines.Count());
        var spurs = new Stack<int>(degrees.Keys.Where(IsSpur));
        while (spurs.TryPop(out int point))
        {
            if (!_taken.Add(point))
                continue;
            foreach (FigureLine line in _linesFrom[point])
            {
                degrees[line.To]--;
                if (IsSpur(line.To))
                    spurs.Push(line.To);
            }
        }

        bool IsSpur(int point) => degrees[point] <= 1 && !_control.ContainsKey(point);
    }

    // A point that two others reach comes first, and so does the next of a traverse: both bring a check nearer.
    private void Grow(FigureLine seed)
    {
        _figure++;
        _pending.Clear();
        _controlInFigure.Clear();
        _choices =
        [
            [],
        ];
        HashSet<int> reached = [];
        var urgent = new Stack<int>();
        var waiting = new Queue<int>();
        Add(seed.From, _ => [Complex.Zero], []);
        Reach(seed.From);
        Add(seed.To, _ => [seed.Length * seed.Direction], []);
        Reach(seed.To);

        while (_choices.Count is > 0 and <= MaxChoices && (urgent.TryPop(out int next) || waiting.TryDequeue(out next)))
        {
            if (!_taken.Contains(next) && TryToAdd(next))
                Reach(next);
        }

        void Reach(int point)
        {
            int[] open = [.. _linesFrom[point].Select(line => line.To).Where(other => !_taken.Contains(other))];
            foreach (int other in open)
            {
                if (!reached.Add(other) || open.Length == 1)
                    urgent.Push(other);
                else
                    waiting.Enqueue(other);
            }
        }
    }

    private bool IsInFigure(int point) =>
        _placed.TryGetValue(point, out var place) ? place.Figure == _figure : _pending.Contains(point);

    private Complex PositionOf(int point, Complex[] choice) =>
        _placed.TryGetValue(point, out var place) ? place.Position : choice[_pending.IndexOf(point)];

    private bool TryToAdd(int point)
    {
        FigureLine[] lines = [.. _linesFrom[point].Where(line => IsInFigure(line.To)).OrderBy(line => !line.IsLeg)];
        if (lines[0] is { IsLeg: true } leg)
        {
            Complex step = leg.Length * leg.Direction;
            Add(point, choice => [PositionOf(leg.To, choice) + step, PositionOf(leg.To, choice) - step], lines);
            return true;
        }

        FigureLine[] sights = Array.FindAll(lines, line => line.IsSighted);
        if (sights is [])
            return false;
        FigureLine across = sights.MaxBy(line => Math.Abs(Math.Sin(line.Bearing - sights[0].Bearing)));
        double sine = Math.Sin(sights[0].Bearing - across.Bearing);
        if (Math.Abs(sine) < MinSine)
            return false;
        Add(point, choice => [Intersection(PositionOf(sights[0].To, choice), PositionOf(across.To, choice))], lines);
        return true;

        Complex Intersection(Complex start, Complex other) =>
            start + ((other - start) / across.Direction).Imaginary / sine * sights[0].Direction;
    }

    private void Add(int point, Func<Complex[], Complex[]> placesOf, FigureLine[] lines)
    {
        FigureLine[] checks = [.. lines.Take(MaxChecks), .. LinesToControl(point)];
        _choices =
        [
            .. from choice in _choices
            from place in placesOf(choice)
            where Array.TrueForAll(checks, line => Closes(PositionOf(line.To, choice) - place, line))
            select (Complex[])[.. choice, place],
        ];
        _taken.Add(point);
        _pending.Add(point);
        if (_control.ContainsKey(point))
            _controlInFigure.Add(point);
        if (_choices.Count > 0)
            KeepAgreed();
    }

    private IEnumerable<FigureLine> LinesToControl(int point) =>
        _control.TryGetValue(point, out Complex position)
            ? _controlInFigure
                .TakeLast(MaxChecks)
                .Select(other => new FigureLine(point, other, double.NaN, (_control[other] - position).Magnitude))
            : [];

    private void KeepAgreed()
    {
        List<int> open = [];
        foreach (var (at, point) in _pending.Index())
        {
            Complex first = _choices[0][at];
            if (_choices.TrueForAll(choice => choice[at] == first))
                _placed[point] = (_figure, first);
            else
                open.Add(at);
        }
        if (open.Count == _pending.Count)
            return;
        _choices = _choices.ConvertAll(choice => open.Select(at => choice[at]).ToArray());
        _pending.RemoveAll(_placed.ContainsKey);
    }
}
