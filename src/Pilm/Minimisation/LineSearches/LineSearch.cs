namespace Pilm;

/// <summary>When a step along a line is good enough.</summary>
public enum LineSearch
{
    /// <summary>When the cost has fallen enough.</summary>
    Armijo,

    /// <summary>When its slope has also flattened enough (the strong Wolfe conditions).</summary>
    Wolfe,
}
