@echo off
rem Double-click this to start Flumebench. The console stays open if anything goes wrong.
setlocal
set "PYTHON=python"
where py >nul 2>nul && set "PYTHON=py -3"
%PYTHON% -c "import sys" >nul 2>nul
if errorlevel 1 (
    echo Flumebench needs Python 3.11 or later. Install it from python.org, then start this again.
    pause
    exit /b 1
)
%PYTHON% "%~dp0run.py" %*
set "STATUS=%errorlevel%"
if not "%STATUS%"=="0" pause
exit /b %STATUS%
