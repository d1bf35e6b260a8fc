using System.Numerics;
using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>The angles of a file that were taken as degrees because nothing names their unit.</summary>
internal sealed class AssumedAngles
{
    // Noise can take a reading in degrees just past a full turn.
    private const double MinAngleInGon = 361 * Angles.Degree;

    // Decimals pass for minutes, or for seconds, six times in ten. So many of each do so once in 200,000 files.
    private const int MinDistinctDigits = 12;

    private const int NoLine = int.MaxValue;

    private int _firstLine = NoLine;
    private int _lineOverFullTurn = NoLine;
    private bool _mayBePacked = true;

    // A bit for each number of minutes, and of whole seconds, that they would have as DDD.MMSS.
    private ulong _minutes;
    private ulong _seconds;

    [MethodImpl(Inline)]
    public void Add(double angle, int line)
    {
        _firstLine = Math.Min(_firstLine, line);
        if (Math.Abs(angle) > MinAngleInGon)
            _lineOverFullTurn = Math.Min(_lineOverFullTurn, line);
        if (_mayBePacked)
            AddDigits(Math.Abs(angle) / Angles.Degree);
    }

    public void Add(AssumedAngles other)
    {
        _firstLine = Math.Min(_firstLine, other._firstLine);
        _lineOverFullTurn = Math.Min(_lineOverFullTurn, other._lineOverFullTurn);
        _mayBePacked &= other._mayBePacked;
        _minutes |= other._minutes;
        _seconds |= other._seconds;
    }

    /// <summary>Notes a problem if they are probably in another unit.</summary>
    /// <param name="path">Of their file.</param>
    /// <param name="observations">All of that file, or none if some could not be read.</param>
    /// <param name="context">What its rows share.</param>
    /// <param name="findings">Takes the problem.</param>
    public void Judge(string path, ReadOnlySpan<Observation> observations, RowContext context, Findings findings)
    {
        if (_firstLine == NoLine)
            return;
        bool looksPacked =
            _mayBePacked
            && Math.Min(BitOperations.PopCount(_minutes), BitOperations.PopCount(_seconds)) >= MinDistinctDigits;
        if (_lineOverFullTurn != NoLine)
            Refuse(_lineOverFullTurn, "the angle is over 360, so the file may be in gon", "gon");
        else if (context.AnglesBeside is { } beside)
            Refuse(_firstLine, $"the angle has no unit, and the observed ones are in {beside}", beside);
        else if (GonEvidence.In(observations) is var (line, cause))
            Refuse(line, cause, "gon");
        else if (looksPacked)
            Refuse(
                _firstLine,
                "no angle has decimals that would be 60 minutes or seconds, so all look like DDD.MMSS",
                "dms"
            );

        void Refuse(int line, string cause, string likely)
        {
            string option = context.Options.Wording.Angles;
            findings.Problem(
                path,
                line,
                $"{cause}. Say which unit it is, with {option} {likely} or {option} degrees, "
                    + $"or in the heading, as 'value (m/{likely})' or 'value (m/deg)'."
            );
        }
    }

    private void AddDigits(double number)
    {
        double degrees = Sexagesimal.Unpack(number);
        _mayBePacked = !double.IsNaN(degrees);
        if (!_mayBePacked)
            return;
        long seconds = (long)Math.Round(degrees % 1 * 3600);
        _minutes |= 1UL << (int)(seconds / 60);
        _seconds |= 1UL << (int)(seconds % 60);
    }
}
